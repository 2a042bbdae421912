"""Plain papermill, started from another directory, on the chapter that a test file is named for."""

import json
import subprocess
import sys

import nbformat
import pytest


@pytest.fixture
def papermill(root, tmp_path, request):
    chapter = request.path.stem.removeprefix("test_")

    def run(**parameters):
        command = [sys.executable, "-m", "papermill", "--no-progress-bar"]
        command += [root / "notebooks" / f"{chapter}.ipynb", "out.ipynb"]
        for name, value in parameters.items():
            command += ["-p", name, str(value)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    return run


@pytest.fixture
def analyse(papermill, tmp_path):
    def run(**parameters):
        finished = papermill(output_dir="results", **parameters)
        assert finished.returncode == 0, finished.stderr
        cells = nbformat.read(tmp_path / "out.ipynb", 4).cells
        outputs = [output for cell in cells for output in cell.get("outputs", [])]
        assert {output.output_type for output in outputs} == {"display_data"}
        text = " ".join(o.data.get("text/markdown", o.data.get("text/html", "")) for o in outputs)
        return json.loads((tmp_path / "results" / "results.json").read_text()), text

    return run
