"""From the probability of freedom before a survey to that survey's size."""

from dataclasses import dataclass

import numpy as np

from helpers.design.detection import size_to_detect
from helpers.design.sizes import SampleSize
from helpers.inputs.beta import check_probability, exact_interval
from helpers.inputs.errors import InputError
from helpers.inputs.situation import Situation
from helpers.repeated.pathways import chunks, prevalence


@dataclass(frozen=True)
class Plan:
    """The intervals are 95% intervals for Monte Carlo error alone, from low to high."""

    pre_spf: float
    pre_spf_interval: tuple[float, float]
    required_confidence: float
    sample_size: SampleSize
    sample_size_interval: tuple[SampleSize, SampleSize]


def required_confidence(pre_spf: float, confidence: float) -> float:
    """Eq. 8: what the survey must add. It is 0 if `pre_spf` already reaches `confidence`."""
    check_probability("confidence", confidence)
    if not 0 <= pre_spf <= 1:
        raise InputError(f"pre_spf must be a fraction from 0 to 1, not {pre_spf}.")
    return (confidence - pre_spf) / (1 - pre_spf) if pre_spf < confidence else 0.0


def survey_size(situation: Situation, pre_spf: float) -> SampleSize:
    """The exact size that Eq. 8 asks for. With `pre_spf` of 0 it is the standard survey."""
    needed = required_confidence(pre_spf, situation.confidence)
    return size_to_detect(situation.herds, situation.threshold, situation.herd_sensitivity, needed)


def plan_survey(situation: Situation, iterations: int, rng: np.random.Generator) -> Plan:
    """Estimate pre-SPF, the share of draws below the threshold, and size the survey from it."""
    free = sum(
        int((prevalence(infected, situation.herds) < situation.threshold).sum())
        for _, infected in chunks(situation, iterations, rng)
    )
    pre_spf, (low, high) = free / iterations, exact_interval(free, iterations)
    return Plan(
        pre_spf,
        (low, high),
        required_confidence(pre_spf, situation.confidence),
        survey_size(situation, pre_spf),
        (survey_size(situation, high), survey_size(situation, low)),
    )
