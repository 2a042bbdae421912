"""Telling surveys from the titles, notes, totals and repeated headers around them."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from helpers.inputs.grids.grid import Row
from helpers.inputs.surveys.cells import is_number, is_year
from helpers.inputs.surveys.headers import Layout, is_header
from helpers.inputs.wording import listed, match_key, quoted, rows_named

_TOTAL = re.compile(
    r"(grand |sub-? ?)?totals?\b.*|.* (sub-?)?totals?|sum|overall|all( years| regions| counties)?",
    re.IGNORECASE,
)
_NOTE_MARK = re.compile(r"[#*†](?!\d)|(notes?|sources?)\s*:", re.IGNORECASE)


class Note(NamedTuple):
    text: str
    region: str = ""  # blank for a note on the whole table


def is_total_label(text: str) -> bool:
    return bool(_TOTAL.fullmatch(" ".join(text.split()).strip(":*() ")))


def survey_rows(layout: Layout, columns: Mapping[str, str]) -> tuple[list[Row], list[Note]]:
    """The rows that must parse as surveys, and notes that account for all the others."""
    surveys = []
    left_out: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in layout.grid.rows:
        _check_quotes(layout, row)
        if row is layout.header:
            continue
        if kind := _kind_left_out(layout, row, columns):
            left_out[kind, layout.text(row, "region")].append(row)
        else:
            surveys.append(row)
    _check_widths(layout, surveys)

    regions = {layout.text(row, "region") for row in surveys}
    grouped: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for (kind, region), rows in left_out.items():
        grouped[kind, region if region in regions else ""].extend(rows)
    return surveys, [
        Note(_left_out_sentence(kind, rows), region) for (kind, region), rows in grouped.items()
    ]


def _left_out_sentence(kind: str, rows: list[Row]) -> str:
    texts = (quoted(", ".join(filter(None, row.cells))) for row in sorted(rows))
    return (
        f"{rows_named(row.number for row in rows).capitalize()} "
        f"{'was' if len(rows) == 1 else 'were each'} left out as {kind}: {listed(texts, limit=3)}."
    )


def _kind_left_out(layout: Layout, row: Row, columns: Mapping[str, str]) -> str | None:
    year = layout.text(row, "year")
    counts = [layout.text(row, role) for role in ("tested", "positive")]
    if row.number < layout.header.number:
        if is_year(year) and all(map(is_number, counts)):
            raise layout.grid.error("this survey is above the header. Move it below.", row)
        return "a title"
    if not is_year(year) and is_header(row, columns):
        if any(
            match_key(row.cell(position)) != match_key(layout.header.cell(position))
            for position in layout.positions.values()
        ):
            raise layout.grid.error("a second table starts here. Keep one table to a file.", row)
        return "a repeated header"
    first = next(filter(None, row.cells))
    like_survey = all(map(is_number, counts)) or (is_year(year) and any(counts))
    # Commas can spread a note over the columns: "Source: CSO, 2021".
    if _NOTE_MARK.match(first) and not like_survey:
        return "a note"
    if not is_year(year) and not any(re.match(r"=|\W*\d", count) for count in counts):
        return "a note" if sum(map(is_number, row.cells)) < 2 else None
    labels = [year, layout.text(row, "region")] if year else row.cells
    return "a total" if any(map(is_total_label, labels)) else None


def _check_quotes(layout: Layout, row: Row) -> None:
    """An unclosed quotation mark pulls the rows after it into one cell."""
    if not (delimiter := layout.grid.delimiter):
        return
    for position, text in enumerate(row.cells):
        for line in text.split("\n")[1:]:
            parts = [part.strip(' "') for part in line.split(delimiter)]
            if any(map(is_year, parts)) and sum(is_number(p) or is_year(p) for p in parts) >= 3:
                raise layout.grid.error(
                    "a quotation mark runs on into the rows below. Close it or remove it.",
                    row,
                    layout.title(position),
                )


def _check_widths(layout: Layout, surveys: list[Row]) -> None:
    """A stray delimiter, as in an unquoted 1,786, moves values into the wrong columns."""
    if not layout.grid.delimiter:
        return
    width = len(layout.header.cells)
    # Some programs end every row but the header with a delimiter.
    allowed = max(width, min((len(row.cells) for row in surveys), default=0))
    for row in surveys:
        if any(row.cells[width:]) or len(row.cells) > allowed:
            raise layout.grid.error(
                f"there are {len(row.cells)} cells under {width} headers. Remove the extra "
                f"{layout.grid.delimiter!r}, or put quotation marks round the value that holds it.",
                row,
            )
