import os
import subprocess
import sysconfig
from pathlib import Path

import pytest
from bs4 import BeautifulSoup


@pytest.fixture(scope="module")
def pages(root, tmp_path_factory):
    """The site, built from the stored outputs."""
    folder = tmp_path_factory.mktemp("site")
    command = [Path(sysconfig.get_path("scripts"), "jupyter-book"), "build", root, "-W"]
    environment = os.environ | {"STORED_OUTPUTS": "1"}
    subprocess.run([*command, "--path-output", folder], env=environment, check=True)
    site = folder / "_build" / "html"
    paths = [*site.glob("book/*.html"), *site.glob("notebooks/*.html")]
    return {path: BeautifulSoup(path.read_bytes(), "html.parser") for path in paths}


def test_everything_that_a_page_loads_is_in_the_site(pages):
    loaded = [
        path.parent / tag.get("src", tag.get("href")).partition("?")[0]
        for path, page in pages.items()
        for tag in page.select("[src], link[href]")
    ]
    assert any("mathjax" in str(file).lower() for file in loaded)
    assert [file for file in loaded if not file.exists()] == []


def test_the_summary_page_agrees_with_each_chapters_ledger(pages):
    (summary,) = (page for path, page in pages.items() if path.stem == "reproduction")
    chapters = {path.name: page for path, page in pages.items() if page.select(".ledger")}
    assert chapters
    for name, page in chapters.items():
        totals = page.select_one(".ledger table").select("tr")[-1]
        row = summary.select_one(f'td a[href$="{name}"]').find_parent("tr")
        assert list(row.stripped_strings)[1:] == list(totals.stripped_strings)[1:]
