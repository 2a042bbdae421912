"""The chance that a survey finds an infection, and the size that makes it likely."""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import stats

from helpers.design.sample_size import SampleSize, smallest_size

# A size that meets its target exactly must not fail by a rounding error.
_TIE = 1e-11


def infected_units(population: int, prevalence: float) -> int:
    """Rounded up, in decimal arithmetic: 7% of 100 is 7, where floats would give 8."""
    return math.ceil(Fraction(f"{prevalence:.15g}") * population)


@lru_cache(maxsize=65_536)
def chance_of_missing(population: int, infected: int, tested: int, sensitivity: float) -> float:
    """The exact chance of no positives, sampling without replacement, with no false positives."""
    # The tested and the infected play the same part, so sum over whichever are fewer. If the test
    # would work on k of those, none of the k may be among the others.
    fewer, more = sorted((infected, tested))
    avoids = np.maximum(1 - more / (population - np.arange(fewer)), 0)
    all_avoid = np.concatenate([[1], np.cumprod(avoids)])
    return float(stats.binom.pmf(np.arange(fewer + 1), fewer, sensitivity) @ all_avoid)


def size_to_detect(
    population: int, prevalence: float, sensitivity: float, confidence: float
) -> SampleSize:
    """The smallest survey that finds a positive with this confidence, at this prevalence."""
    infected = infected_units(population, prevalence)

    def enough(tested: int) -> bool:
        missed = chance_of_missing(population, infected, tested, sensitivity)
        return missed <= (1 - confidence) * (1 + _TIE)

    best = 1 - (1 - sensitivity) ** infected
    reason = f"even a census would find the infection only {100 * best:.4g}% of the time"
    return smallest_size(enough, population, reason)
