"""Tables formatted for people."""

import html
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

# A heading and a format. "Group: name" puts a shared heading above neighbouring columns.
Column = tuple[str, Callable[[Any], str]]
Layout = Mapping[str, Column]


def to_html(frame: pd.DataFrame, layout: Layout) -> str:
    """The columns that `layout` names, as HTML in which every cell is plain text."""
    headings = [heading.rpartition(": ")[::2] for heading, _ in layout.values()]
    cells = pd.DataFrame(
        {name: [html.escape(write(x)) for x in frame[name]] for name, (_, write) in layout.items()}
    )
    grouped = any(group for group, _ in headings)
    cells.columns = (
        pd.MultiIndex.from_tuples(headings) if grouped else pd.Index([h for _, h in headings])
    )
    with pd.option_context("display.max_colwidth", None):
        table = cells.to_html(index=False, border=0, escape=False)
    compact = "".join(line.strip() for line in table.splitlines())
    return f'<div style="overflow-x: auto">{compact}</div>'
