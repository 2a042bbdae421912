import re
from pathlib import Path

import pytest

EXAMPLES = {
    f"{page.stem} {number}": code
    for page in sorted((Path(__file__).parents[1] / "book").glob("*.md"))
    for number, code in enumerate(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S))
}


@pytest.mark.parametrize("code", EXAMPLES.values(), ids=EXAMPLES)
def test_each_example_runs_and_shows_a_result(code, capsys):
    exec(code, {})
    assert re.search(r"\d", capsys.readouterr().out)
