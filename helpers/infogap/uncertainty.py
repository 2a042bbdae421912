"""The worst value that an input can take within a horizon of uncertainty, α, from 0 to 1."""

import math
from typing import Literal

from helpers.inputs.errors import InputError

ErrorModel = Literal["exponential", "scaled", "power"]


def worse_if_higher(best: float, alpha: float, model: ErrorModel = "exponential") -> float:
    """For a probability that harms by rising: best·e^(10α), 10·best·e^(2α) or best^(1 − α).

    It never passes 1, and a best estimate of 0 stays 0.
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
    """For a probability that harms by falling: best·e^(−2α)."""
    _check(best, alpha)
    return best * math.exp(-2 * alpha)


def _check(best: float, alpha: float) -> None:
    if not (0 <= best <= 1 and 0 <= alpha <= 1):
        raise InputError(f"best and alpha must each be from 0 to 1, not {best} and {alpha}.")
