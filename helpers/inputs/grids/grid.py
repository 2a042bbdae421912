"""Numbered rows of text: the form that every kind of source takes before it is interpreted."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from helpers.inputs.errors import InputError

MAX_ROWS = 50_000
MAX_CELLS = 2_000_000
SHRINK = "Keep only the region, year, tested and positive columns, with one row per survey."

# Pasted text carries these unseen, and they would split one region into two.
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))


class Row(NamedTuple):
    number: int
    cells: tuple[str, ...]

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    origin: str  # starts every message: the parameter, then the file and sheet if any
    rows: tuple[Row, ...]
    delimiter: str = ""
    notes: tuple[str, ...] = ()

    def error(self, problem: str, row: Row | None = None, column: str = "") -> InputError:
        place = self.origin
        if row is not None and row.number:
            place += f", row {row.number}"
        if column:
            place += f", column {column}"
        return InputError(f"{place}: {problem}")


def gather_rows(origin: str, numbered: Iterable[tuple[int, Sequence[object]]]) -> tuple[Row, ...]:
    """The rows that are not blank. Stops as soon as the table is too large."""
    rows: list[Row] = []
    cell_count = 0
    for number, values in numbered:
        cell_count += len(values)
        if any(cells := tuple(map(cell_text, values))):
            rows.append(Row(number, cells))
        if len(rows) > MAX_ROWS + 1 or cell_count > MAX_CELLS:  # the header is not counted
            raise InputError(
                f"{origin}: the table is over the limit of {MAX_ROWS:,} rows or "
                f"{MAX_CELLS:,} cells. {SHRINK}"
            )
    return tuple(rows)


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value.translate(_INVISIBLE).strip()
    if value is None or pd.isna(value) is True:
        return ""
    if isinstance(value, float | np.floating):
        # Fifteen figures, as a spreadsheet shows: a formula's 7.000000000000001 is 7.
        text = f"{value:.15g}"
        # A fourth decimal keeps a true 1.234 from passing for thousands.
        return text + "0" if text[-4:-3] == "." else text
    return str(value)
