"""Whether a clean survey earns the confidence that Eq. 8 promises, on the model's own terms."""

import numpy as np
from scipy import special

from helpers.design.detection import chance_of_missing
from helpers.design.sizes import SampleSize, smallest_size
from helpers.inputs.beta import Floats
from helpers.inputs.situation import Situation


def _log_clean(situation: Situation, prevalence: Floats, tested: int) -> Floats:
    """For each draw of prevalence, the log of the chance that a survey finds no positives."""
    herds = situation.herds
    # It is nearly straight in the number infected, and beyond `most` the chance is nil.
    most = min(herds, 200 * herds / max(tested * situation.herd_sensitivity, 1))
    infected = np.unique(np.append(0, np.geomspace(1, most, 80).round().astype(int)))
    missing = [chance_of_missing(herds, n, tested, situation.herd_sensitivity) for n in infected]
    return np.interp(prevalence * herds, infected, np.log(np.maximum(missing, 1e-300)))


def wrongly_clean(situation: Situation, prevalence: Floats, tested: int) -> float:
    """The chance of being at or above the threshold and finding nothing, which Eq. 8 bounds."""
    clean = np.exp(_log_clean(situation, prevalence, tested))
    return float(np.mean(clean * (prevalence >= situation.threshold)))


def freedom_after_clean_survey(situation: Situation, prevalence: Floats, tested: int) -> float:
    """Bayes' rule: the chance of being below the threshold, given no positives in `tested`."""
    weights = special.softmax(_log_clean(situation, prevalence, tested))
    return float(weights[prevalence < situation.threshold].sum())


def size_by_bayes_rule(situation: Situation, prevalence: Floats) -> SampleSize:
    """The smallest survey that, if clean, brings that chance up to the wanted confidence."""

    def enough(tested: int) -> bool:
        return freedom_after_clean_survey(situation, prevalence, tested) >= situation.confidence

    if not (prevalence < situation.threshold).any():
        return SampleSize(None, "no draw is below the threshold")
    return smallest_size(enough, situation.herds, "even a clean census leaves too much doubt")
