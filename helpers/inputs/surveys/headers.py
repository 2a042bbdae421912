"""Finding the header row, and which of its columns plays each role."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from helpers.inputs.errors import InputError
from helpers.inputs.grids.grid import Grid, Row
from helpers.inputs.wording import listed, match_key, quoted

ROLES = ("region", "year", "tested", "positive")
_REQUIRED = ROLES[1:]
_ROWS_SEARCHED = 100

# A role's second line of names counts only where no column has a name from its first.
_NAMES = {
    "region": (
        "region regions regionname county province district",
        "area zone state country location",
    ),
    "year": ("year years yr surveyyear", "date surveydate sampledate testdate season period"),
    "tested": ("tested tests sampled examined samplesize n", "samples"),
    "positive": (
        "positive positives pos seropositive testpositive testedpositive positivetests",
        "reactors cases infected",
    ),
}
_UNITS = "herd|flock|farm|holding|animal|sample"
# "Number of herds tested (n)" is "tested". "Tested (%)", "tested (000s)", "non-tested" are not.
_FILLER = f"(?:total|number|count|num|no(?!n)|nr|n|of|(?:{_UNITS})s?)*"


@dataclass(frozen=True)
class Layout:
    grid: Grid
    header: Row
    positions: Mapping[str, int]
    notes: tuple[str, ...]

    def text(self, row: Row, role: str) -> str:
        return row.cell(self.positions[role]) if role in self.positions else ""

    def title(self, position: int) -> str:
        text = self.header.cell(position)
        return quoted(text) if text else str(position + 1)

    def error(self, problem: str, row: Row, role: str) -> InputError:
        return self.grid.error(problem, row, self.title(self.positions[role]))


def checked_columns(columns: object, name: str) -> dict[str, str]:
    if columns is None:
        return {}
    if isinstance(columns, Mapping) and all(
        role in ROLES and isinstance(header, str) and header.strip()
        for role, header in columns.items()
    ):
        return dict(columns)
    raise InputError(
        f"{name}: `columns` is {columns!r}. It maps any of {listed(ROLES)} to your header, "
        'as in {"tested": "Herds sampled"}.'
    )


def find_layout(
    grids: Sequence[Grid], columns: Mapping[str, str], need_region: bool, name: str
) -> Layout:
    """The one sheet or delimiter, and the first row in it, that names the required columns."""
    headers = [
        (grid, max(grid.rows[:_ROWS_SEARCHED], key=lambda row: _roles_named(row, columns)))
        for grid in grids
        if grid.rows
    ]
    if not headers:
        origin = grids[0].origin if grids else name
        raise InputError(f"{origin}: the table is empty. Give year, tested and positive.")
    complete = [(grid, row) for grid, row in headers if is_header(row, columns)]
    if len(complete) > 1:
        places = listed(f"{grid.origin.removeprefix(f'{name}: ')}" for grid, _ in complete)
        raise InputError(
            f"{name}: there is more than one table of surveys, in {places}. "
            "Save the one that you want as a file of its own."
        )
    grid, header = max(
        headers, key=lambda pair: (_roles_named(pair[1], columns), len(pair[1].cells))
    )
    return _assign_roles(grid, header, columns, need_region)


def is_header(row: Row, columns: Mapping[str, str]) -> bool:
    return _roles_named(row, columns) == len(_REQUIRED)


def _roles_named(row: Row, columns: Mapping[str, str]) -> int:
    return sum(bool(_candidates(row, role, columns)) for role in _REQUIRED)


def _candidates(header: Row, role: str, columns: Mapping[str, str]) -> list[int]:
    taken = {match_key(text) for other, text in columns.items() if other != role}
    keys = {i: match_key(text) for i, text in enumerate(header.cells) if text}
    if role in columns:
        named = [i for i, key in keys.items() if key == match_key(columns[role])]
        return named or [i for i, key in keys.items() if key == role and key not in taken]
    for names in _NAMES[role]:
        pattern = f"(?:{names.replace(' ', '|')})"
        if role in ("tested", "positive"):
            # "n" stands alone: "N herds" is more likely the population than the sample.
            pattern = f"{pattern}|{_FILLER}(?!n){pattern}{_FILLER}"
        found = [
            i
            for i, key in keys.items()
            if key not in taken and re.fullmatch(pattern, re.sub(r"[-_.:#*()\[\]]", "", key))
        ]
        if found:
            return found
    return []


def _assign_roles(grid: Grid, header: Row, columns: Mapping[str, str], need_region: bool) -> Layout:
    positions: dict[str, int] = {}
    notes = []
    for role in (*_REQUIRED, "region"):
        found = _candidates(header, role, columns)
        titles = listed(f"{quoted(header.cells[i])} (column {i + 1})" for i in found)
        if len(found) > 1:
            raise grid.error(
                f"{titles} could each be `{role}`. Rename all but one, or choose with `columns`, "
                f'as in {{"{role}": {quoted(header.cells[found[0]])}}}.',
                header,
            )
        wanted = f" {quoted(columns[role])}" if role in columns else ""
        if not found:
            # One mapping serves both tables, so a mapped region may rightly be absent.
            if role != "region" or need_region or (wanted and _candidates(header, role, {})):
                raise grid.error(
                    f"there is no column{wanted} for `{role}` among "
                    f"{listed((quoted(text) for text in header.cells if text), limit=30)}. Add one "
                    f'under that header, or name it with `columns`: {{"{role}": "Your header"}}.',
                    header,
                )
            if wanted:
                notes.append(f"There is no column{wanted}, so the table was read as one region.")
            continue
        text = header.cells[found[0]]
        if found[0] in positions.values():
            raise grid.error(f"`columns` names {quoted(text)} twice. Give each its own column.")
        positions[role] = found[0]
        if wanted and match_key(text) != match_key(columns[role]):
            notes.append(f"There is no column{wanted}, so {quoted(text)} was read as {role}.")
        elif not wanted and match_key(text) != role:
            notes.append(f"The column {quoted(text)} was read as {role}.")
    layout = Layout(grid, header, positions, tuple(notes))
    if not {"tested", "positive"} <= columns.keys():
        _check_same_unit(layout)
    return layout


def _check_same_unit(layout: Layout) -> None:
    titles = [layout.text(layout.header, role) for role in ("tested", "positive")]
    tested, positive = (set(re.findall(_UNITS, title.casefold())) for title in titles)
    if tested and positive and not tested & positive:
        raise layout.grid.error(
            f"{listed(map(quoted, titles))} seem to count different things. "
            "Name both `tested` and `positive` in `columns` to say which you mean.",
            layout.header,
        )
