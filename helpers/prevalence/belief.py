"""What is believed about prevalence and about the test."""

from dataclasses import dataclass

from helpers.inputs.beta import Beta


@dataclass(frozen=True)
class Belief:
    """Independent Betas for true prevalence and for the test's sensitivity and specificity."""

    prevalence: Beta
    sensitivity: Beta
    specificity: Beta
