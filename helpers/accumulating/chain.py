"""Carry a belief through a series of surveys, one at a time."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from helpers.accumulating.transmission import Transmission, chance_of_saturation, grow
from helpers.inputs.accuracy import check_informative
from helpers.inputs.beta import Beta, log_beta_binomial, log_gamma_rounding
from helpers.inputs.errors import InputError
from helpers.prevalence.belief import Belief
from helpers.prevalence.exact import exact_posterior
from helpers.prevalence.summation import sum_terms


@dataclass(frozen=True)
class Chain:
    """The belief before and after each year's survey, and for the year that comes next.

    `saturation` is the greatest chance, over all steps, that growth hit the ceiling of 100%.
    """

    priors: Mapping[int, Belief]
    posteriors: Mapping[int, Belief]
    forecast: Belief
    saturation: float

    @property
    def prevalence_after(self) -> dict[int, Beta]:
        return {year: belief.prevalence for year, belief in self.posteriors.items()}


def accumulate(prior: Belief, surveys: pd.DataFrame) -> Chain:
    """Method 2: each survey's exact posterior, refitted, is the next survey's prior."""
    return _run(prior, surveys, lambda belief, year: (belief, 0))


def accumulate_with_spread(
    prior: Belief,
    surveys: pd.DataFrame,
    transmission: Transmission,
    target_year: int,
    rng: np.random.Generator,
) -> Chain:
    """Method 3: as Method 2, but prevalence grows between surveys and up to `target_year`."""
    years = [*surveys["year"].tolist(), target_year]
    if target_year < max(years):
        raise InputError(f"target_year must be {max(years)} or later, not {target_year}.")

    def carry(belief: Belief, year: int) -> tuple[Belief, float]:
        coefficient = transmission.coefficient(years[years.index(year) + 1] - year, rng)
        grown = replace(belief, prevalence=grow(belief.prevalence, coefficient))
        return grown, chance_of_saturation(belief.prevalence, coefficient)

    return _run(prior, surveys, carry)


def _run(
    belief: Belief, surveys: pd.DataFrame, carry: Callable[[Belief, int], tuple[Belief, float]]
) -> Chain:
    if not (surveys["year"].is_unique and surveys["year"].is_monotonic_increasing):
        raise InputError("surveys must have one row for each year, oldest first.")
    priors: dict[int, Belief] = {}
    posteriors: dict[int, Belief] = {}
    saturation = 0.0
    for year, tested, positive in surveys[["year", "tested", "positive"]].to_numpy().tolist():
        if posteriors:
            subject = (
                f"surveys: the results before {year} disagree so much, with each other or with "
                "prevalence_prior, that the model blames the test. Start after the change in "
                "prevalence, or change the priors. The refitted sensitivity and specificity"
            )
            check_informative(belief.sensitivity, belief.specificity, subject)
        priors[year] = belief
        posteriors[year] = exact_posterior(belief, tested, positive).refit
        belief, chance = carry(posteriors[year], year)
        saturation = max(saturation, chance)
    return Chain(priors, posteriors, belief, saturation)


def tail_probability(prior: Beta, tested: int, positive: int) -> float:
    """The prior chance of this many positives or more, or of this many or fewer: the smaller."""
    tails = sum_terms(
        lambda _, hits: log_beta_binomial(hits, tested, prior),
        np.array([0, positive]),
        np.array([positive, tested]),
        log_gamma_rounding(tested + prior.a + prior.b),
    )
    return float(np.exp(tails.log_sums.min()))
