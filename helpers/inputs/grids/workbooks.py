"""The sheets of an xlsx workbook, as the user sees them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from openpyxl import load_workbook

from helpers.inputs.errors import InputError
from helpers.inputs.grids.grid import SHRINK, Grid, gather_rows
from helpers.inputs.wording import quoted

MAX_UNPACKED_BYTES = 30_000_000


def sheet_grids(content: bytes, origin: str) -> list[Grid]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_unpacked_size(archive, origin)
            # Scripts that write formulas save 0 as every result, and ask Excel to recalculate.
            calculated = b'fullCalcOnLoad="1"' not in archive.read("xl/workbook.xml")
        with (
            # openpyxl warns of styles and extensions that it drops; none affects a value.
            warnings.catch_warnings(action="ignore", category=UserWarning),
            closing(load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as results,
            closing(load_workbook(io.BytesIO(content), read_only=True)) as formulas,
        ):
            grids = []
            for sheet in results.worksheets:
                if sheet.sheet_state != "visible":
                    continue
                title = f"sheet {quoted(sheet.title)}"
                place = f"{origin}, {title}"
                rows = gather_rows(place, _shown_rows(sheet, formulas[sheet.title], calculated))
                notes = (f"Only {title} was read.",) if len(results.worksheets) > 1 else ()
                grids.append(Grid(place, rows, notes=notes))
            return grids
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail in any of the parsers beneath
        raise InputError(
            f"{origin} is damaged or is not an xlsx workbook. Save it again as xlsx or CSV."
        ) from error


def _check_unpacked_size(archive: zipfile.ZipFile, origin: str) -> None:
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{origin} unpacks to over the limit of {MAX_UNPACKED_BYTES // 10**6} MB. {SHRINK}"
        )


def _shown_rows(
    results: Any, formulas: Any, calculated: bool
) -> Iterator[tuple[int, list[object]]]:
    # Some programs record too small an extent, which would cut rows off unseen.
    results.reset_dimensions()
    formulas.reset_dimensions()
    for number, rows in enumerate(zip(results.rows, formulas.rows, strict=True), start=1):
        yield number, [_shown(saved, typed, calculated) for saved, typed in zip(*rows, strict=True)]


def _shown(saved: Any, typed: Any, calculated: bool) -> object:
    # A formula that was never calculated must not pass for a blank or for 0.
    lacks_result = saved.value is None and saved.data_type != "str"
    if typed.data_type == "f" and (lacks_result or (saved.value == 0 and not calculated)):
        return typed.value
    if saved.data_type == "n" and saved.value is not None:
        if "%" in saved.number_format:
            return f"{saved.value:.2%}"
        if re.fullmatch("00+", saved.number_format):
            return str(saved.value).zfill(len(saved.number_format))
    return saved.value
