"""The notebooks as they are handed out: the chapters whole, and the exercises unsolved."""

import ast
import copy
from pathlib import Path
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell

from helpers.command.chapters import SOURCES, chapter_names, notebook_path
from helpers.inputs.errors import InputError
from helpers.inputs.scenario_file import EXAMPLE

EXERCISES = SOURCES / "notebooks" / "exercises"
_INSTRUCTIONS = """\
Run the cells in order. In each exercise, put your own working in place of the three dots. Then run
the folded cell under it, which checks your answer, and say in words what you found."""


def exercise_names() -> list[str]:
    return sorted(path.stem for path in EXERCISES.glob("*.ipynb"))


def unsolved(solved: Any, greeting: str = "") -> bytes:
    """The student's notebook: no solutions, discussions or outputs, and the same self-checks."""
    cells = copy.deepcopy(solved.cells)
    injected = any("injected-parameters" in _tags(cell) for cell in cells)
    kept: list[Any] = []
    for cell, following in zip(cells, [*cells[1:], None], strict=True):
        if "solution" in _tags(cell):
            blanks = [f"{name} = ..." for name in _names_checked(following)]
            cell = new_code_cell("\n".join(["# Your working goes here.", *blanks]))
        elif "discussion" in _tags(cell):
            cell = new_markdown_cell("**In words:** *double-click here, and write your answer.*")
        elif "solved-only" in _tags(cell):
            cell = new_markdown_cell(f"{greeting}\n\n{_INSTRUCTIONS}".strip())
        elif "parameters" in _tags(cell) and injected:
            continue
        elif cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
        cell.id = f"cell-{len(kept)}"
        cell.metadata.pop("papermill", None)
        cell.metadata.pop("execution", None)
        kept.append(cell)
    metadata = {"kernelspec": solved.metadata.kernelspec}
    return str(nbformat.writes(nbformat.v4.new_notebook(cells=kept, metadata=metadata))).encode()


def _tags(cell: Any) -> list[str]:
    return list(cell.metadata.get("tags", []))


def _names_checked(cell: Any) -> list[str]:
    calls = [x.value for x in ast.parse(cell.source).body if isinstance(x, ast.Expr)]
    return [
        ast.literal_eval(call.args[0])
        for call in calls
        if isinstance(call, ast.Call) and ast.unparse(call.func) == "check"
    ]


def copy_notebooks(folder: Path) -> list[Path]:
    """Hand out the notebooks and the example scenario. An edited file is never lost."""
    whole = [*map(notebook_path, chapter_names()), EXAMPLE]
    copies = {folder / path.name: path.read_bytes() for path in whole}
    for path in sorted(EXERCISES.glob("*.ipynb")):
        copies[folder / EXERCISES.name / path.name] = unsolved(nbformat.read(path, 4))
    for path, content in copies.items():
        if path.exists() and path.read_bytes() != content:
            raise InputError(f"{path} is already there, and differs. Move it, or copy elsewhere.")
    (folder / EXERCISES.name).mkdir(parents=True, exist_ok=True)
    for path, content in copies.items():
        if not path.exists():
            path.write_bytes(content)
    return list(copies)
