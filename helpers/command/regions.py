"""Running a chapter for every region of a table."""

import html
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import TypeAdapter, ValidationError

from helpers.command.chapters import notebook_path
from helpers.command.run import check_names, run_chapter
from helpers.inputs.errors import InputError
from helpers.inputs.parameters import Columns, Names, Table
from helpers.inputs.surveys import SurveyTable, read_surveys
from helpers.presentation.files import to_csv, write_all
from helpers.presentation.page import page
from helpers.presentation.tables import to_html
from helpers.presentation.text import percent

# For each chapter, the parameter that holds its regions and the results that sum up a region.
_CHAPTERS = {
    "accumulating_evidence": (
        "surveys",
        ["target_year", "method1.mean", "joint.mean", "method3.mean", "method3.prob_above"],
    ),
    "repeated_surveys": ("spread_history", ["pre_spf", "required_confidence"]),
}


def run_regions(chapter: str, given: Mapping[str, Any], folder: Path) -> Iterator[dict[str, Any]]:
    """Yield each region's row of the summary as it is done, and then write the summary."""
    chapter = notebook_path(chapter).stem
    check_names(chapter, given)
    if chapter not in _CHAPTERS:
        raise InputError(f"--each region works with {' and '.join(_CHAPTERS)}, not {chapter}.")
    source, keys = _CHAPTERS[chapter]
    if given.get(source) is None or given.get("region") is not None:
        raise InputError(f"--each region needs -p {source} FILE, and no region.")
    regions = _read(given, source).regions
    if given.get("panel") is not None and (faulty := list(_read(given, "panel").faults)):
        excluded = _parsed(Names, given, "panel_excludes", [])
        given = {**given, "panel_excludes": list(dict.fromkeys([*excluded, *faulty]))}

    def run(region: str, name: str) -> dict[str, Any]:
        try:
            results = run_chapter(chapter, {**given, "region": region}, folder / name)
        except InputError as error:
            return {"region": region, "error": str(error)}
        flat = pd.json_normalize(results).iloc[0]
        wanted = [*keys, "sample_size", "sample_size_status"]
        row = {key.replace(".", "_"): flat[key] for key in wanted}
        return {"region": region, **row, "cautions": " ".join(results["cautions"]), "folder": name}

    rows = []
    workers = ThreadPoolExecutor(min(os.cpu_count() or 1, 8))
    try:
        for row in workers.map(run, regions, _folder_names(regions)):
            rows.append(row)
            yield row
    finally:
        workers.shutdown(cancel_futures=True)
    # If nothing ran, the fault is in what the regions share, and an earlier summary should stay.
    if any("error" not in row for row in rows):
        _write_summary(rows, folder)


def _parsed(kind: Any, given: Mapping[str, Any], name: str, default: Any = None) -> Any:
    try:
        return TypeAdapter(kind).validate_python(given.get(name, default))
    except ValidationError:
        raise InputError(
            f"{name} cannot be {given[name]!r}. See `surveillance-book list`."
        ) from None


def _read(given: Mapping[str, Any], name: str) -> SurveyTable:
    source, columns = _parsed(Table, given, name), _parsed(Columns, given, "columns")
    return read_surveys(source, columns=columns, name=name, need_region=True, defer_faults=True)


def _folder_names(regions: Sequence[str]) -> list[str]:
    """Names that are safe on any disk, and distinct even where case is ignored."""
    names: dict[str, str] = {}
    for region in regions:
        stem = re.sub(r"[\W_]+", "-", region)[:60].strip("-") or "region"
        if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem, re.IGNORECASE):
            stem += "-region"
        name, number = stem, 1
        while name.casefold() in names:
            number += 1
            name = f"{stem}-{number}"
        names[name.casefold()] = name
    return list(names.values())


def _write_summary(rows: list[dict[str, Any]], folder: Path) -> None:
    columns = [*next(row for row in rows if "error" not in row), "error"]
    frame = pd.DataFrame(
        [[row.get(name) for name in columns] for row in rows], None, columns, object
    )

    def cell(value: Any) -> str:
        return "" if value is None else percent(value) if isinstance(value, float) else str(value)

    layout = {x: (x.replace("_", " ").capitalize(), cell) for x in columns if x != "folder"}
    links = [
        f'<li><a href="{row["folder"]}/report.html">{html.escape(row["region"])}</a></li>'
        for row in rows
        if "folder" in row
    ]
    body = to_html(frame, layout) + "<p>Read a report before you use its row:</p>"
    body += f"<ul>{''.join(links)}</ul>"
    write_all(folder, {"summary.csv": to_csv(frame), "summary.html": page("Every region", body)})
