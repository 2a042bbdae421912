"""Running one chapter into one folder."""

import json
import logging
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from helpers.command.chapters import notebook_path, parameters
from helpers.inputs.errors import InputError
from helpers.inputs.parameters import unknown_parameter
from helpers.presentation.files import write_all
from helpers.presentation.page import notebook_page, provenance


class _ThisPython(AsyncKernelManager):
    """Ignores installed kernels, since the one named python3 may belong to another environment."""

    def __init__(self, **options: Any) -> None:
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)


def check_names(chapter: str, given: Mapping[str, Any]) -> None:
    known = [parameter.name for parameter in parameters(chapter)]
    if unknown := [unknown_parameter(str(name), known) for name in given if name not in known]:
        raise InputError("\n".join(unknown))


def run_chapter(chapter: str, given: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Leave the notebook, its files and report.html in `folder`, and return its results."""
    check_names(chapter, given)
    path = notebook_path(chapter)
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    with tempfile.TemporaryDirectory() as scratch:
        executed = Path(scratch, path.name)
        try:
            notebook = papermill.execute_notebook(
                path,
                executed,
                {**given, "output_dir": str(folder)},
                progress_bar=False,
                request_save_on_cell_execute=False,
                kernel_manager_class=_ThisPython,
                extra_arguments=["--log-level=CRITICAL"],
            )
        except papermill.PapermillExecutionError as error:
            cause = "" if error.ename == "InputError" else f"{path.stem} failed: {error.ename}: "
            raise InputError(cause + error.evalue) from None
        except DeadKernelError:
            raise InputError(f"{path.stem} was killed, perhaps for lack of memory.") from None
        report = notebook_page(notebook, provenance(path.stem, given))
        write_all(folder, {path.name: executed.read_bytes(), "report.html": report})
    return dict(json.loads((folder / "results.json").read_bytes()))
