"""The worst value that an input can take within a horizon of uncertainty, α, from 0 to 1."""

import math
from typing import Literal

from helpers.inputs.errors import InputError

ErrorModel = Literal["exponential", "scaled", "power"]


def worse_if_higher(best: float, alpha: float, model: ErrorModel = "exponential") -> float:
    """The worst value, within horizon α, of a probability that harms by rising.

    `best` is the best estimate, and `alpha`, from 0 to 1, is how far it is doubted. By `model`, the
    result is best·e^(10α) ("exponential"), 10·best·e^(2α) ("scaled") or best^(1 − α) ("power"). It
    never passes 1, and a best estimate of 0 stays 0.

    How high could a daily chance of incursion of 0.001 be, at a horizon of 0.2?

    >>> round(worse_if_higher(0.001, alpha=0.2), 4)
    0.0074
    """
    _check(best, alpha)
    values = {
        "exponential": best * math.exp(10 * alpha),
        "scaled": 10 * best * math.exp(2 * alpha),
        "power": best ** (1 - alpha) if best else 0,
    }
    if model not in values:
        raise InputError(f"model must be one of {', '.join(values)}, not {model!r}.")
    return min(values[model], 1)


def worse_if_lower(best: float, alpha: float) -> float:
    """The worst value, within horizon α, of a probability that harms by falling: best·e^(−2α).

    `best` is the best estimate, and `alpha`, from 0 to 1, is how far it is doubted. How low could a
    sensitivity of 80% be, at a horizon of 0.5?

    >>> round(worse_if_lower(0.8, alpha=0.5), 2)
    0.29
    """
    _check(best, alpha)
    return best * math.exp(-2 * alpha)


def _check(best: float, alpha: float) -> None:
    if not (0 <= best <= 1 and 0 <= alpha <= 1):
        raise InputError(f"best and alpha must each be from 0 to 1, not {best} and {alpha}.")
