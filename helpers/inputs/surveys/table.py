"""A table of surveys once it is read, and the choice of regions from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Self

import pandas as pd

from helpers.inputs.errors import InputError
from helpers.inputs.wording import listed, match_key, quoted


@dataclass(frozen=True, eq=False)
class SurveyTable:
    """A checked table of surveys, as `read_surveys` returns it.

    `rows` is a DataFrame of `region`, `year`, `tested` and `positive`, with one sorted row for each
    region and year. `notes` says, in plain sentences, what was done to your table to get there.
    `faults` has the error for each region that could not be read, and so has no rows.

    >>> from helpers.inputs.surveys import read_surveys
    >>> table = read_surveys([["Kent", 2022, 500, 3], ["Devon", 2022, 480, 1]])
    >>> table.only("Kent").rows
      region  year  tested  positive
    0   Kent  2022     500         3
    """

    rows: pd.DataFrame
    notes: tuple[str, ...] = ()
    faults: Mapping[str, str] = field(default_factory=dict)
    _name: str = field(default="surveys", repr=False)
    _region_of_note: Mapping[str, str] = field(default_factory=dict, repr=False)

    @property
    def regions(self) -> tuple[str, ...]:
        """The regions' names in order, those with faults included. Empty if the table has none."""
        return tuple(sorted({*self.rows["region"].unique(), *self.faults} - {""}))

    def only(self, region: str | None) -> Self:
        """One region's history. A table without regions is returned whole."""
        if not self.regions or (region is None and len(self.regions) == 1):
            return self
        choices = listed(map(quoted, self.regions), limit=40)
        if region is None:
            raise InputError(
                f"{self._name}: the table holds {len(self.regions)} regions: {choices}. "
                "Set `region` to one of them."
            )
        names = {match_key(name): name for name in self.regions}
        if match_key(region) in names:
            return self._keeping({names[match_key(region)]}).checked()
        close = [quoted(names[key]) for key in get_close_matches(match_key(region), names)]
        hint = f"Close matches: {listed(close)}" if close else f"It holds {choices}"
        raise InputError(
            f"{self._name}: the table has no region {quoted(region)}. {hint}. "
            "Set `region` to a name in the table."
        )

    def without(self, region: str | None) -> Self:
        """Every other region. A name that is not in the table drops nothing."""
        if region is None or not self.regions:
            return self
        return self._keeping({n for n in self.regions if match_key(n) != match_key(region)})

    def checked(self) -> Self:
        """The same table, if every region in it could be read."""
        if self.faults:
            raise InputError(next(iter(self.faults.values())))
        return self

    def _keeping(self, regions: set[str]) -> Self:
        dropped = set(self.regions) - regions
        return replace(
            self,
            rows=self.rows[self.rows["region"].isin(regions)].reset_index(drop=True),
            faults={name: fault for name, fault in self.faults.items() if name in regions},
            notes=tuple(n for n in self.notes if self._region_of_note.get(n) not in dropped),
        )
