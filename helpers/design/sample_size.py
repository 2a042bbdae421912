"""The answer to "how many must we test?"."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class SampleSize:
    """`tested` is 0 where no survey is needed. Where none will do it is None, with a `reason`."""

    tested: int | None
    reason: str = ""

    @property
    def status(self) -> Literal["none needed", "needed", "cannot be reached"]:
        if self.tested is None:
            return "cannot be reached"
        return "needed" if self.tested else "none needed"

    def __str__(self) -> str:
        return f"{self.tested:,}" if self.tested else self.status


def smallest_size(enough: Callable[[int], bool], largest: int, otherwise: str) -> SampleSize:
    """The first size from 0 to `largest` that is enough, where every larger one is enough too."""
    high = 1
    while not enough(high):
        if high == largest:
            return SampleSize(None, otherwise)
        high = min(2 * high, largest)
    return SampleSize(bisect_left(range(high), True, lo=high // 2, key=enough))
