"""The ledger: each number that a paper prints, beside ours, with a verdict."""

import html
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from helpers.presentation.tables import as_text, to_html
from helpers.presentation.text import count

VERDICTS = ("reproduced", "calibrated", "differs", "cannot be checked")
CLAIM_VERDICTS = ("holds", "fails", "too close to call")
# A ledger has hundreds of rows. At 2, dozens of sound ones would differ by chance alone.
STANDARD_ERRORS = 3


@dataclass(frozen=True)
class Ours:
    """Our value for a printed number.

    `paper_error` is the standard error of the paper's own simulation of it. `calibrated` marks a
    value that rests on an input chosen to fit the paper, and so can never count as reproduced.
    """

    value: float
    paper_error: float = 0
    calibrated: bool = False


def judge(printed: str, ours: Ours | None) -> dict[str, str]:
    """Compare with a printed number ("0.17%"), bound ("<0.001") or range ("20–25")."""
    if ours is None:
        return {"ours": "", "tolerance": "", "reason": "", "verdict": "cannot be checked"}
    number = printed.removesuffix("%")
    unit, scale = ("%", 100) if printed.endswith("%") else ("", 1)
    value = scale * ours.value
    places = len(number.rpartition(".")[2]) if "." in number else 0
    shown = str(value) if isinstance(value, int) else f"{value:.{places + 1}f}"
    tolerance = ""
    if number[0] in "<>":
        bound = float(number[1:])
        agrees = value < bound if number[0] == "<" else value > bound
        shown, reason = f"{value:.3g}", "a bound"
    elif "–" in number:
        low, high = map(float, number.split("–"))
        agrees, reason = low <= value <= high, "a range"
    elif isinstance(value, int) and not ours.paper_error:
        agrees, reason = value == float(number), "a count or a year"
    else:
        allowed = 0.5 * 10**-places + STANDARD_ERRORS * scale * ours.paper_error
        distance = abs(value - float(number))
        agrees = distance <= allowed or math.isclose(distance, allowed)
        tolerance = f"±{allowed:.{places + 1}f}{unit}"
        reason = "rounding and the paper's Monte Carlo error" if ours.paper_error else "rounding"
    verdict = ("calibrated" if ours.calibrated else "reproduced") if agrees else "differs"
    return {"ours": shown + unit, "tolerance": tolerance, "reason": reason, "verdict": verdict}


def build_ledger(printed_file: Path, ours: Mapping[str, Ours | None]) -> pd.DataFrame:
    """Judge every row of a file with columns key, where, quantity, printed and cause.

    A row's cause is kept only if it differs or cannot be checked (`ours[key]` is None).
    """
    printed = pd.read_csv(printed_file, dtype=str, keep_default_na=False, index_col="key")
    judged = [judge(number, ours[str(key)]) for key, number in printed["printed"].items()]
    ledger = printed.drop(columns="cause").join(pd.DataFrame(judged, index=printed.index))
    needs_cause = ledger["verdict"].isin(["differs", "cannot be checked"])
    return ledger.assign(cause=printed["cause"].replace("", "unexplained").where(needs_cause, ""))


def summarise(ledger: pd.DataFrame) -> dict[str, object]:
    """The count of each verdict, and of each cause of a difference, as ordered pairs."""
    differing = ledger.loc[ledger["verdict"] == "differs", "cause"]
    return {
        "verdicts": [[verdict, int((ledger["verdict"] == verdict).sum())] for verdict in VERDICTS],
        "claims": [[x, int((ledger["verdict"] == x).sum())] for x in CLAIM_VERDICTS],
        "causes": [[cause, int(n)] for cause, n in differing.value_counts().items()],
    }


def ledger_html(ledger: pd.DataFrame) -> str:
    """A tally of numbers for each part of the paper, the causes, and then every row, folded."""
    numbers = ledger[ledger["verdict"].isin(VERDICTS)]
    tally = pd.crosstab(numbers["where"], numbers["verdict"], margins=True)
    tally = tally.reindex([*numbers["where"].unique(), "All"], columns=VERDICTS, fill_value=0)
    parts = [to_html(*as_text(tally.reset_index()))]

    causes = ledger[ledger["cause"] != ""].groupby(["verdict", "cause"], sort=False)
    letters = {cause: chr(ord("A") + i) for i, ((_, cause), _) in enumerate(causes)}
    items = [
        f"<li><b>{str(verdict).capitalize()}</b>, {count(len(rows), 'number')} "
        f"({'; '.join(rows['where'].unique())}). {html.escape(_sentence(str(cause)))}</li>"
        for (verdict, cause), rows in causes
    ]
    parts.append(f'<ol type="A" style="list-style: upper-alpha">{"".join(items)}</ol>')

    notes = ledger["cause"].map({cause: f" ({letter})" for cause, letter in letters.items()})
    shown = ledger.assign(verdict=ledger["verdict"] + notes.fillna(""))
    for where, rows in shown.groupby("where", sort=False):
        table = to_html(*as_text(rows.drop(columns=["where", "cause"])))
        parts.append(f"<details><summary>{where}: every row</summary>{table}</details>")
    return "\n".join(['<div class="ledger">', *parts, "</div>"])


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
