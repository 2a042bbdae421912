"""The 99.9th percentile of sampled losses, and how well it is known."""

import math
import warnings

import numpy as np
from scipy import stats

from helpers.inputs.beta import Floats

LEVEL = 0.999
# With fewer, there is more than a 2.5% chance that even the largest loss is below the percentile.
FEWEST_REPLICATES = math.ceil(math.log(0.025) / math.log(LEVEL))
RESAMPLES = 1000


class TooFewReplicates(UserWarning):
    """The 99.9th percentile has no upper confidence limit."""


def _rank(replicates: int) -> int:
    return -(-999 * replicates // 1000)


def percentile(losses: Floats) -> Floats:
    """The 99.9th percentile along the last axis."""
    place = _rank(losses.shape[-1]) - 1
    return np.partition(losses, place)[..., place]


def percentile_interval(losses: Floats) -> tuple[Floats, Floats]:
    """Two order statistics that hold the percentile between them with 95% confidence or more."""
    replicates = losses.shape[-1]
    if replicates < FEWEST_REPLICATES:
        warnings.warn(
            f"{replicates:,} replicates put no upper limit on a 99.9th percentile, and cannot "
            f"rank policies by it. Use at least {FEWEST_REPLICATES:,}.",
            TooFewReplicates,
            stacklevel=2,
        )
    unbounded = np.full((*losses.shape[:-1], 1), np.inf)
    ordered = np.concatenate([-unbounded, np.sort(losses), unbounded], axis=-1)
    low, high = (int(stats.binom.ppf(x, replicates, LEVEL)) for x in (0.025, 0.975))
    return ordered[..., low], ordered[..., high + 1]


def resampled_percentiles(losses: Floats, rng: np.random.Generator) -> Floats:
    """A paired bootstrap: the last axis, of replicates, becomes one of resamples.

    Each resample picks the same replicates for every row. With too few replicates to bound the
    percentile the result is NaN, which compares as neither less nor greater.
    """
    replicates = losses.shape[-1]
    if replicates < FEWEST_REPLICATES:
        return np.full((*losses.shape[:-1], RESAMPLES), np.nan)
    rows = losses.reshape(-1, replicates)
    from_top = replicates - _rank(replicates) + 1
    # Only the largest few losses can become the percentile, so only their counts are drawn.
    top = np.argsort(-rows, kind="stable")[:, : 2 * from_top + 50]
    involved, places = np.unique(top, return_inverse=True)
    chances = np.append(np.full(len(involved), 1 / replicates), 1 - len(involved) / replicates)
    values = np.take_along_axis(rows, top, axis=1)
    resamples = np.empty((len(rows), RESAMPLES))
    for i in range(RESAMPLES):
        counts = rng.multinomial(replicates, chances)[places.reshape(top.shape)]
        reached = (counts.cumsum(axis=1)[:, :-1] < from_top).sum(axis=1)
        resamples[:, i] = values[np.arange(len(rows)), reached]
    return resamples.reshape(*losses.shape[:-1], RESAMPLES)


def surely(comparison: np.ndarray) -> np.ndarray:
    """Whether a comparison holds in at least 97.5% of resamples, along the last axis."""
    return np.asarray(comparison.mean(axis=-1) >= 0.975)
