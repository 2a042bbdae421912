"""Self-checks and folded discussions, for the exercises."""

import base64
import json
from collections.abc import Mapping
from typing import Any

from helpers.presentation.text import publish, say


class NotYetRight(AssertionError):
    """An exercise's answer is blank or wrong."""

    def _render_traceback_(self) -> list[str]:
        """Jupyter shows this in place of a traceback."""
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

    `slips` maps advice to the wrong value that calls for it. The output's metadata carries all
    this, and from it the students' checks and the answer key are made.
    """
    wrong = {advice: float(value) for advice, value in (slips or {}).items()}
    _judge(name, answer, float(expected), within, wrong)
    key = {"name": name, "value": float(expected), "within": float(within), "slips": wrong}
    publish({"text/markdown": f"✓ `{name}` is right."}, {"answer": key})


def seal(key: Mapping[str, Any]) -> str:
    """A check's metadata, in a form that nobody will read by accident."""
    return base64.b64encode(json.dumps(key, sort_keys=True).encode()).decode()


def check_sealed(answer: Any, sealed: str) -> None:
    """The students' form of `check`. It depends on no variable that they might overwrite."""
    key = json.loads(base64.b64decode(sealed))
    check(key["name"], answer, key["value"], within=key["within"], slips=key["slips"])


def _judge(name: str, answer: Any, right: float, within: float, wrong: dict[str, float]) -> None:
    if answer is ...:
        raise NotYetRight(f"{name} has no answer yet. Put yours in place of the three dots.")
    try:
        number = float(answer)
    except (TypeError, ValueError):
        raise NotYetRight(f"{name} must be one number, not {answer!r:.60}.") from None

    def near(value: float, share: float = within) -> bool:
        return abs(number - value) <= share * abs(value)

    if near(right) and (number == right or number not in wrong.values()):
        return
    slips = {
        "Give a fraction, not a percentage.": 100 * right,
        "Give it in pounds, not in millions.": right / 1e6,
        **wrong,
    }
    fallback = "It is close. Did you round too soon?" if near(right, 0.05) else "Try again."
    advice = next((text for text, value in slips.items() if near(value)), fallback)
    raise NotYetRight(f"{name} is not {number:,.9g}. {advice}")


def discuss(*paragraphs: str) -> None:
    """Like `say`, but folded away until the reader has had a go."""
    say("<details><summary>The answer, and what it shows</summary>", *paragraphs, "</details>")
