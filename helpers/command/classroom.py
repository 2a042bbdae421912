"""Personal data and exercises for a class, with an answer key."""

import hashlib
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
import pandas as pd

from helpers.command.handouts import EXERCISES, answers, unsolved
from helpers.command.practice_data import DATA_FILES
from helpers.command.run import execute, in_folders
from helpers.inputs.errors import InputError
from helpers.inputs.wording import match_key
from helpers.presentation.files import to_csv, write_all
from helpers.presentation.text import literal


def set_class(
    names: Sequence[str], chapters: Sequence[str], seed: int, folder: Path
) -> Iterator[str]:
    """Yield each name as its set is made. `folder` is filled only once all of them are."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is in use, and may hold students' work. Give a new folder.")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        students, key = Path(scratch, "students"), Path(scratch, "key")

        def make(name: str, own: str) -> list[dict[str, Any]]:
            return [
                {"student": name, "folder": own, "chapter": chapter, **answer}
                for chapter in chapters
                for answer in _set_one(name, chapter, seed, students / own, key / own)
            ]

        rows = []
        for name, made in zip(names, in_folders(make, names, "student"), strict=True):
            rows += made
            yield name
        write_all(key, {"answers.csv": to_csv(pd.DataFrame(rows))})
        for part in (students, key):
            part.rename(folder / part.name)


def personal_rng(name: str, chapter: str, seed: int) -> np.random.Generator:
    """The same for a name, whoever else is in the class."""
    digest = hashlib.sha256(f"{seed} {chapter} {match_key(name)}".encode()).digest()
    return np.random.default_rng(int.from_bytes(digest))


def _set_one(name: str, chapter: str, seed: int, own: Path, key: Path) -> list[dict[str, Any]]:
    rng, data, file = personal_rng(name, chapter, seed), DATA_FILES[chapter], f"{chapter}.ipynb"
    write_all(own, {data.name: (content := data.make(rng))})
    given = {data.parameter: data.name, "seed": int(rng.integers(10**6))}
    solved = execute(EXERCISES / file, given, own)
    greeting = f"**For {literal(name)}.** Your data, in `{data.name}`, are simulated."
    write_all(own, {file: unsolved(solved, greeting)})
    write_all(key, {file: nbformat.writes(solved).encode(), data.name: content})

    return [
        {"exercise": number} | {x: answer[x] for x in ("name", "value", "within")}
        for number, checked in enumerate(filter(None, map(answers, solved.cells)), 1)
        for answer in checked
    ]
