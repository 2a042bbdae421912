"""The inputs of the chapter on accumulating evidence."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Annotated, Any

import pandas as pd
from pydantic import Field

from helpers.inputs.accuracy import check_informative
from helpers.inputs.beta import Beta
from helpers.inputs.data import DATA
from helpers.inputs.errors import InputError
from helpers.inputs.gaps import steps_across
from helpers.inputs.parameters import (
    BETA_PRIOR,
    BetaPrior,
    Columns,
    Confidence,
    Names,
    Parameters,
    Probability,
    Region,
    Table,
    Threshold,
    Whole,
)
from helpers.inputs.surveys import read_surveys

FURTHEST_FORECAST = 50
_PAPER = {
    "surveys": None,
    "panel": None,
    "threshold": 0.02,
    "confidence": 0.99,
    "prevalence_prior": Beta(1, 1),
    "sensitivity_prior": Beta(98, 3),
    "specificity_prior": Beta(99, 2),
}
_PAPER_TARGET_YEAR = 2004


class Settings(Parameters):
    surveys: Table
    region: Region
    columns: Columns
    panel: Table
    panel_excludes: Names
    threshold: Threshold
    confidence: Confidence
    assurance: Annotated[
        Probability, Field(description="a fraction above 0 and below 1, such as 0.95")
    ]
    target_year: Annotated[Whole | None, Field(description="a year, such as 2004, or None")]
    prevalence_prior: Annotated[BetaPrior, Field(description=f"{BETA_PRIOR}, such as [1, 1]")]
    sensitivity_prior: Annotated[BetaPrior, Field(description=f"{BETA_PRIOR}, such as [98, 3]")]
    specificity_prior: Annotated[BetaPrior, Field(description=f"{BETA_PRIOR}, such as [99, 2]")]


@dataclass(frozen=True, eq=False)
class Study:
    """Validated parameters, with the tables that they name.

    `panel` has the studied region left out, and `notes` says what was done to read the tables.
    """

    settings: Settings
    history: pd.DataFrame
    region: str | None
    panel: pd.DataFrame | None
    target_year: int
    notes: tuple[str, ...]

    @property
    def is_paper(self) -> bool:
        """Whether every input that the paper also has is the paper's."""
        same = all(getattr(self.settings, name) == value for name, value in _PAPER.items())
        return same and self.target_year == _PAPER_TARGET_YEAR

    @property
    def borrowed_priors(self) -> list[str]:
        """Which of the bluetongue test's priors are being applied to the user's own surveys."""
        return [
            name
            for name in ("sensitivity", "specificity")
            if self.settings.surveys is not None
            and getattr(self.settings, f"{name}_prior") == _PAPER[f"{name}_prior"]
        ]

    @property
    def waits(self) -> list[int]:
        """Years from the last survey to the next, if one or two planned surveys are skipped."""
        years = self.history["year"].tolist()
        wait = self.target_year - years[-1]
        interval = wait or _last_gap(years)
        return [wait + interval, wait + 2 * interval]

    @property
    def gaps_crossed(self) -> list[int]:
        """The years from each survey to the next, and from the last to the target year."""
        return [end - start for start, end in pairwise([*self.history["year"], self.target_year])]

    @property
    def gaps(self) -> range:
        """Every gap in years that the chapter may have to cross, in one step or several."""
        return range(1, max(*self.waits, *self.gaps_crossed) + 1)


def load_study(namespace: Mapping[str, Any]) -> Study:
    """Check the parameters among a notebook's `globals()`, and read its tables."""
    settings = Settings.from_notebook(namespace)
    subject = "sensitivity_prior and specificity_prior"
    check_informative(settings.sensitivity_prior, settings.specificity_prior, subject)

    if settings.surveys is None:
        table = read_surveys(DATA / "new_england_bluetongue.csv")
        if not table.without(settings.region).rows.empty and settings.region is not None:
            raise InputError(
                f"region is {settings.region!r}, but surveys is not set, and the built-in surveys "
                "are of New England. Set surveys to your own table."
            )
    else:
        table = read_surveys(settings.surveys, columns=settings.columns, defer_faults=True)
        table = table.only(settings.region)
    region = table.regions[0] if table.regions else settings.region
    notes = list(table.notes)

    panel = None
    if settings.panel is not None:
        panel, panel_notes = _read_panel(settings, region)
        notes += panel_notes

    history = table.rows[["year", "tested", "positive"]]
    target_year = _target_year(settings.target_year, history["year"].tolist())
    study = Study(settings, history, region, panel, target_year, tuple(dict.fromkeys(notes)))
    if panel is not None:
        years = panel.groupby("region")["year"].agg(tuple).unique()
        known = {end - start for each in years for start, end in combinations(each, 2)}
        for gap in [*study.gaps_crossed, *study.waits]:
            steps_across(gap, known)
    return study


def _read_panel(settings: Settings, region: str | None) -> tuple[pd.DataFrame, list[str]]:
    table = read_surveys(
        settings.panel, columns=settings.columns, name="panel", need_region=True, defer_faults=True
    )
    others = table.without(region)
    notes = [
        f"{region} is left out of the panel, so that it is not used twice."
        if others.regions != table.regions
        else "The region under study was not found in the panel. If it is there, set region to "
        "the name that it has there."
    ]
    for name in settings.panel_excludes:
        if table.without(name).regions == table.regions:
            raise InputError(f"panel_excludes names {name!r}, which is not in the panel.")
        others = others.without(name)
        notes.append(f"{name} is left out of the panel by panel_excludes.")
    if not others.regions:
        raise InputError(f"panel has only {region}, or regions left out. Add other regions.")
    return others.checked().rows, [*others.notes, *notes]


def _last_gap(years: list[int]) -> int:
    return years[-1] - years[-2] if len(years) > 1 else 1


def _target_year(given: int | None, years: list[int]) -> int:
    last = years[-1]
    if given is None:
        return last + _last_gap(years)
    if not last <= given <= last + FURTHEST_FORECAST:
        raise InputError(
            f"target_year must be from {last}, the year of the last survey, "
            f"to {last + FURTHEST_FORECAST}, not {given}."
        )
    return given
