"""One table for the runs of many regions."""

import html
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from helpers.presentation.files import to_csv, write_all
from helpers.presentation.page import page, provenance
from helpers.presentation.tables import Layout, short_chance, size_text, to_html
from helpers.presentation.text import percent

# Each column is a path into results.json, joined by underscores.
LAYOUTS: Mapping[str, Layout] = {
    "accumulating_evidence": {
        "target_year": ("Year", str),
        "method1_mean": ("Mean prevalence: Apparent", percent),
        "method3_mean": ("Mean prevalence: True, with spread", percent),
        "method3_prob_above": ("Chance above the threshold", short_chance),
        "sample_size": ("Tests needed: On average", size_text),
        "assured_sample_size": ("Tests needed: With assurance", size_text),
    },
    "repeated_surveys": {
        "pre_spf": ("Probability of freedom before the survey", short_chance),
        "sample_size": ("Herds to test", size_text),
    },
}


@dataclass(frozen=True)
class RegionRun:
    """`results` is empty if the region failed, and `error` then says why."""

    region: str
    folder: str
    results: dict[str, Any]
    error: str = ""


def write_summary(
    chapter: str, runs: list[RegionRun], given: Mapping[str, Any], folder: Path
) -> None:
    layout = LAYOUTS[chapter]
    rows = []
    for run in runs:
        flat = pd.json_normalize(run.results, sep="_").to_dict("records")[0] if run.results else {}
        row = {"region": run.region} | {name: flat.get(name) for name in layout}
        cautions = " ".join(run.results.get("cautions", []))
        extras = {"sample_size_status": flat.get("sample_size_status"), "cautions": cautions}
        rows.append(row | extras | {"folder": run.folder if flat else None, "error": run.error})
    frame = pd.DataFrame(rows, dtype=object)

    shown = frame[frame["error"] == ""].map(lambda x: "cannot be reached" if x is None else x)
    failed = [f"<b>{html.escape(x.region)}</b>: {html.escape(x.error)}" for x in runs if x.error]
    reports = [
        f'<a href="{run.folder}/report.html">{html.escape(run.region)}</a>. '
        + html.escape(" ".join(run.results["cautions"]))
        for run in runs
        if run.results
    ]
    body = _section("Not analysed", failed) + "<h2>Results</h2>"
    body += to_html(shown, {"region": ("Region", str), **layout})
    body += _section("Reports and cautions", reports) + provenance(chapter, given)
    write_all(folder, {"summary.csv": to_csv(frame), "summary.html": page("Every region", body)})


def _section(heading: str, items: list[str]) -> str:
    return f"<h2>{heading}</h2><ul>{''.join(f'<li>{x}</li>' for x in items)}</ul>" if items else ""
