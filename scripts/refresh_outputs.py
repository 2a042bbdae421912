"""Rewrite the .ipynb beside each given .py notebook, with fresh outputs."""

import sys
from pathlib import Path

import jupytext
import nbformat
from nbclient import NotebookClient

for source in map(Path, sys.argv[1:]):
    notebook = jupytext.read(source)
    NotebookClient(
        notebook, record_timing=False, extra_arguments=["--log-level=CRITICAL"]
    ).execute()
    # Random cell ids, and the Python version, would otherwise clutter every diff.
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec}
    notebook.metadata.language_info = {"name": "python", "file_extension": ".py"}
    notebook.metadata.language_info.pygments_lexer = "ipython3"
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        cell.metadata.pop("lines_to_next_cell", None)
    nbformat.write(notebook, source.with_suffix(".ipynb"))
    print(f"Refreshed {source.with_suffix('.ipynb')}")
