"""Adding up the rows of one region and year without counting anything twice."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from helpers.inputs.grids.grid import Row
from helpers.inputs.surveys.headers import ROLES, Layout
from helpers.inputs.surveys.rows import Note, is_total_label
from helpers.inputs.wording import listed, quoted, rows_named


class Survey(NamedTuple):
    region: str
    year: int
    tested: int
    positive: int
    row: Row


def sum_by_year(layout: Layout, surveys: Sequence[Survey]) -> tuple[pd.DataFrame, list[Note]]:
    regions: dict[str, dict[int, list[Survey]]] = defaultdict(lambda: defaultdict(list))
    for survey in surveys:
        regions[survey.region][survey.year].append(survey)
    records = []
    notes: list[Note] = []
    for region, years in sorted(regions.items()):
        summed = []
        for year, group in sorted(years.items()):
            parts = _without_subtotal(layout, group, notes)
            records.append((region, year, *_counts(parts)))
            if len(parts) > 1:
                summed.append(parts)
        if summed:
            notes.extend(Note(text, region) for text in _sum_sentences(layout, summed))
    frame = pd.DataFrame(records, columns=list(ROLES))
    return frame, notes + _national_total_notes(frame)


def _counts(surveys: Sequence[Survey]) -> tuple[int, int]:
    return sum(s.tested for s in surveys), sum(s.positive for s in surveys)


def _other_positions(layout: Layout) -> list[int]:
    return [i for i in range(len(layout.header.cells)) if i not in layout.positions.values()]


def _without_subtotal(layout: Layout, group: list[Survey], notes: list[Note]) -> list[Survey]:
    """Leave out a row marked as a total in some other column, such as quarter or species."""
    if len(group) == 1:
        return group
    for position in _other_positions(layout):
        totals = [s for s in group if is_total_label(s.row.cell(position))]
        parts = [s for s in group if not is_total_label(s.row.cell(position))]
        if not totals or not parts:
            continue
        if _counts(totals) != _counts(parts):
            raise layout.grid.error(
                f"{quoted(totals[0].row.cell(position))} marks a total, but the other rows for "
                f"{totals[0].year} do not add up to it. Delete the total or its parts, or "
                "reword the cell if it is not a total.",
                totals[0].row,
                layout.title(position),
            )
        where = rows_named(s.row.number for s in totals)
        notes.append(
            Note(f"The total for {parts[0].year} in {where} was left out.", parts[0].region)
        )
        group = parts
    return group


def _sum_sentences(layout: Layout, groups: list[list[Survey]]) -> list[str]:
    region = groups[0][0].region
    years = listed(f"{g[0].year} ({rows_named(s.row.number for s in g)})" for g in groups)
    sentences = [f"Several rows were summed for {f'{region} in ' if region else ''}{years}."]
    identical = [g for g in groups if len({s.row.cells for s in g}) < len(g)]
    if identical:
        sentences.append(
            f"Identical rows were each counted for {f'{region} in ' if region else ''}"
            f"{listed(g[0].year for g in identical)}; delete any that was entered twice."
        )
    differing = [
        layout.title(position)
        for position in _other_positions(layout)
        if any(len({s.row.cell(position) for s in group}) > 1 for group in groups)
    ]
    if differing and not region:
        sentences.append(
            f"The summed rows differ in column {listed(differing)}; "
            "if a column holds regions, name it in `columns`."
        )
    return sentences


def _national_total_notes(frame: pd.DataFrame) -> list[Note]:
    """A total under a name such as "State" shows only in its arithmetic, so it is kept."""
    by_year = frame.groupby("year")
    is_half = by_year["tested"].transform("size") > 2
    for count in ("tested", "positive"):
        is_half &= 2 * frame[count] == by_year[count].transform("sum")
    return [
        Note(f"{name} equals the sum of the other regions; delete it if it is their total.", name)
        for name in sorted(set(frame["region"]) - set(frame["region"][~is_half]))
    ]
