"""The built site: the one that SITE names, or else a new one from the stored outputs."""

import os
import subprocess
import sysconfig
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def site(root, tmp_path_factory):
    if os.environ.get("SITE"):
        return Path(os.environ["SITE"]).resolve(strict=True)
    folder = tmp_path_factory.mktemp("site")
    command = [Path(sysconfig.get_path("scripts"), "jupyter-book"), "build", root, "-W"]
    environment = os.environ | {"STORED_OUTPUTS": "1"}
    subprocess.run([*command, "--path-output", folder], env=environment, check=True)
    return folder / "_build" / "html"
