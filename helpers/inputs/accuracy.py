"""Whether priors for a test's accuracy let a survey teach anything."""

import numpy as np
from scipy import special

from helpers.inputs.beta import Beta
from helpers.inputs.errors import InputError

MOST_MIRROR_MASS = 0.01


def check_informative(
    sensitivity: Beta, specificity: Beta, subject: str = "The sensitivity and specificity priors"
) -> None:
    """Refuse priors that leave room for a test no better than tossing a coin."""
    levels = (np.arange(2000) + 0.5) / 2000
    false_positive_rates = special.betaincinv(specificity.b, specificity.a, levels)
    mass = sensitivity.cdf(false_positive_rates).mean()
    if mass > MOST_MIRROR_MASS:
        raise InputError(
            f"{subject}, {sensitivity} and {specificity}, give a {mass:.1%} chance that "
            f"sensitivity + specificity is 1 or less; the most allowed is {MOST_MIRROR_MASS:.0%}. "
            "Such a test is no better than chance, and a survey cannot tell prevalence p under "
            "a good test from 1 − p under its mirror image. Use priors that say the test works, "
            "such as [20, 2] for each."
        )
