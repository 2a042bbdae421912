"""One survey of one population: its sensitivity, its size, and what it could detect.

With a `population` the default is exact, for sampling without replacement, with the infected units
rounded up. Without one it is binomial. `method="approximate"` gives the closed formula that other
calculators use, and `rounding` may be "up", "nearest", "fractional" or "at least one".
"""

import math

from scipy import stats

from helpers.design.arguments import broadcasts, check_better_than_chance, check_choice
from helpers.design.detection import METHODS, ROUNDINGS, infected_by_rule, missing, size_to_detect
from helpers.design.false_positives import Infection, size_with_false_positives
from helpers.design.sizes import SampleSize, none_of, rare_enough, smallest_size
from helpers.inputs.errors import InputError


@broadcasts
def survey_sensitivity(
    tested: int,
    prevalence: float,
    sensitivity: float = 1,
    population: int | None = None,
    *,
    specificity: float = 1,
    tolerated: int = 0,
    method: str = "exact",
    rounding: str = "up",
) -> float:
    """The chance of more than `tolerated` positives, if infection is at this prevalence.

    `sensitivity` and `specificity` are those of one test. `population`, `method` and `rounding` are
    as in `sample_size`. Would testing 34 of 100 animals find a prevalence of 7%?

    >>> round(survey_sensitivity(tested=34, prevalence=0.07, population=100), 3)
    0.951
    """
    infection = _infection(prevalence, sensitivity, specificity, population, method, rounding)
    _check_within(tested, population)
    if specificity < 1 or tolerated:
        _check_exact(method)
        return 1 - infection.passes(tested, tolerated)
    if population is None:
        return 1 - none_of(tested, prevalence * sensitivity)
    infected = infected_by_rule(population, prevalence, method, rounding)
    return 1 - missing(population, infected, tested, sensitivity, method)


@broadcasts
def survey_specificity(tested: int, specificity: float, tolerated: int = 0) -> float:
    """The chance that a free population gives `tolerated` positives or fewer.

    How often would a free herd pass 100 tests that are each 99% specific, if it may fail two?

    >>> round(survey_specificity(tested=100, specificity=0.99, tolerated=2), 3)
    0.921
    """
    return float(stats.binom.cdf(tolerated, tested, 1 - specificity))


@broadcasts
def sample_size(
    prevalence: float,
    confidence: float = 0.95,
    sensitivity: float = 1,
    population: int | None = None,
    *,
    specificity: float = 1,
    survey_specificity: float = 0.95,
    method: str = "exact",
    rounding: str = "up",
) -> SampleSize:
    """The smallest survey that detects this prevalence with this confidence, as a `SampleSize`.

    `sensitivity` and `specificity` are those of one test. If `specificity` is below 1 the survey
    tolerates enough positives for a free population to pass with probability `survey_specificity`.

    `population` is the number of animals or herds to sample from, without replacement; left out, it
    is taken to be large. `method="approximate"` swaps the exact answer for the closed formula that
    other calculators use, which allows no false positives. `rounding` turns prevalence × population
    into infected units: "up", "nearest" or, for the approximate method only, "fractional" or
    "at least one".

    How many of 5,000 animals must we test to detect 5%, and how many positives may we allow?

    >>> size = sample_size(0.05, 0.95, sensitivity=0.95, population=5000, specificity=0.98)
    >>> size.tested, size.tolerated
    (194, 7)
    """
    test = sensitivity, specificity, survey_specificity
    return size_for(prevalence, confidence, population, *test, method, rounding, relative=False)


def size_for(
    prevalence: float,
    confidence: float,
    population: int | None,
    sensitivity: float,
    specificity: float,
    survey_specificity: float,
    method: str,
    rounding: str,
    *,
    relative: bool,
) -> SampleSize:
    infection = _infection(prevalence, sensitivity, specificity, population, method, rounding)
    if specificity == 1 or confidence == 0:
        return size_to_detect(population, prevalence, sensitivity, confidence, method, rounding)
    _check_exact(method)
    if survey_specificity == 1:
        raise InputError("With false positives, survey_specificity must be below 1.")
    return size_with_false_positives(infection, confidence, survey_specificity, relative=relative)


@broadcasts
def detectable_prevalence(
    tested: int,
    confidence: float = 0.95,
    sensitivity: float = 1,
    population: int | None = None,
    *,
    method: str = "exact",
) -> float:
    """The lowest prevalence that the survey would find with this confidence, or NaN if none.

    The test gives no false positives. `population` and `method` are as in `sample_size`. What do 60
    negative tests rule out?

    >>> round(detectable_prevalence(tested=60, confidence=0.95, sensitivity=0.9), 3)
    0.054
    """
    check_choice("method", method, METHODS)
    _check_within(tested, population)
    if population is None:
        lowest = -math.expm1(math.log1p(-confidence) / tested) / sensitivity if tested else math.nan
        return lowest if lowest <= 1 else math.nan
    fewest = smallest_size(
        lambda x: rare_enough(missing(population, x, tested, sensitivity, method), confidence),
        population,
        "",
    )
    covered = sensitivity * tested / population
    if method == "approximate" and fewest.tested and covered < 1:
        return math.log1p(-confidence) / math.log1p(-covered) / population
    return float(fewest) / population


def _infection(
    prevalence: float, se: float, sp: float, population: int | None, method: str, rounding: str
) -> Infection:
    check_choice("method", method, METHODS)
    check_choice("rounding", rounding, ROUNDINGS)
    check_better_than_chance(se, sp)
    infected = infected_by_rule(population, prevalence, method, rounding) if population else 0
    return Infection(prevalence, population, int(infected), se, sp)


def _check_within(tested: int, population: int | None) -> None:
    if population is not None and tested > population:
        raise InputError(f"tested ({tested}) cannot be more than population ({population}).")


def _check_exact(method: str) -> None:
    if method != "exact":
        raise InputError('With false or tolerated positives, method must be "exact".')
