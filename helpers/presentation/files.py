"""Files: the package's own, and results, written without harming those already there."""

import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from helpers.inputs.errors import InputError


def static(name: str) -> str:
    """A style sheet or script that is written into pages."""
    return (Path(__file__).parent / "static" / name).read_text(encoding="utf-8")


def write_all(folder: Path, files: Mapping[str, bytes]) -> None:
    """Everything is on the disk before anything is replaced, in case the disk fills up."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as staging:
            for name, content in files.items():
                Path(staging, name).write_bytes(content)
            for name in files:
                Path(staging, name).replace(folder / name)
    except OSError as error:
        raise InputError(f"output_dir: cannot write to {folder}: {error}") from None


def to_csv(frame: pd.DataFrame) -> bytes:
    safe = frame.copy()
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        safe[name] = pd.Series(map(_not_a_formula, frame[name]), frame.index, object)
    return safe.to_csv(index=False, lineterminator="\n").encode()


def _not_a_formula(cell: Any) -> Any:
    """A leading apostrophe stops a spreadsheet from running text such as =SUM(A1)."""
    is_formula = isinstance(cell, str) and re.match(r"\s*[=@]|\s*[+-](?![\d.]+%?$)", cell)
    return f"'{cell}" if is_formula else cell
