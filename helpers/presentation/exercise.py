"""Self-checks and folded discussions, for the exercises."""

import math
from collections.abc import Mapping
from typing import Any

from helpers.presentation.text import publish, say


class NotYetRight(AssertionError):
    """An exercise's answer is blank or wrong."""

    def _render_traceback_(self) -> list[str]:
        """Jupyter shows this in place of a traceback, which would give away the check's working."""
        return [f"✗ {self}"]


def check(
    name: str,
    answer: Any,
    expected: Any,
    *,
    within: float = 0.005,
    slips: Mapping[str, Any] | None = None,
) -> None:
    """Pass an answer that is `within` this share of `expected`, or raise `NotYetRight`.

    `slips` maps advice to the wrong value that calls for it. The output's metadata carries the
    right value, from which a class's answer key is made.
    """
    if answer is ...:
        raise NotYetRight(f"{name} has no answer yet. Put yours in place of the three dots.")
    try:
        number = float(answer)
    except (TypeError, ValueError):
        raise NotYetRight(f"{name} must be one number, not {answer!r:.60}.") from None

    def matches(value: Any) -> bool:
        return math.isclose(number, float(value), rel_tol=0, abs_tol=within * abs(float(value)))

    if not matches(expected):
        mistakes = {"Give a fraction, not a percentage.": 100 * float(expected), **(slips or {})}
        advice = next((text for text, value in mistakes.items() if matches(value)), "Try again.")
        raise NotYetRight(f"{name} is not {number:,.6g}. {advice}")
    key = {"name": name, "value": float(expected), "within": within}
    publish({"text/markdown": f"✓ `{name}` is right."}, {"answer": key})


def discuss(*paragraphs: str) -> None:
    """Like `say`, but folded away until the reader has had a go."""
    say("<details><summary>The answer, and what it shows</summary>", *paragraphs, "</details>")
