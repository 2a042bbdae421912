"""An executed notebook as one HTML file that needs no network and no scripts."""

import html
import re
from collections.abc import Mapping
from datetime import date
from importlib.metadata import version
from typing import Any

import pandas as pd
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from helpers.presentation.files import static
from helpers.presentation.tables import to_html


def _mathml(latex: str, options: Mapping[str, Any]) -> str:
    return convert(latex, display="block" if options["display_mode"] else "inline")


_MARKDOWN = MarkdownIt().enable("table").use(dollarmath_plugin, renderer=_mathml)


def page(title: str, body: str) -> bytes:
    style = static("report.css")
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{html.escape(title)}</title><style>{style}</style></head>\n"
        f"<body><h1>{html.escape(title)}</h1>\n{body}</body></html>\n"
    ).encode()


def provenance(chapter: str, given: Mapping[str, Any]) -> str:
    """When and how a page was made, and the inputs that were set."""
    made = f"Made on {date.today()} by surveillance-book {version('surveillance-book')}, {chapter}."
    if not given:
        return f"<p>{made} Every input has its default value.</p>"
    values = [text if len(text := str(x)) <= 200 else f"{text[:200]}…" for x in given.values()]
    frame = pd.DataFrame({"name": list(given), "value": values})
    table = to_html(frame, {"name": ("Input", str), "value": ("Value", str)})
    return f"<p>{made} These inputs were set, and the rest have their defaults.</p>{table}"


def notebook_page(notebook: Any, about: str) -> bytes:
    """First the cells tagged `answer`, then `about`, then the chapter without code or teaching."""
    first, *cells = (x for x in notebook.cells if "teaching" not in x.metadata.get("tags", []))
    heading, _, introduction = first.source.partition("\n")
    answer = "".join(_render(x) for x in cells if "answer" in x.metadata.get("tags", []))
    return page(
        heading.removeprefix("# "),
        f'<section class="answer"><h2>The answer</h2>{answer}</section>\n{about}\n'
        f"<h2>The working</h2>{_MARKDOWN.render(introduction)}{''.join(map(_render, cells))}",
    )


def without_book_links(text: str) -> str:
    """For a chapter that travels alone: a link to a prose page keeps only its words."""
    return re.sub(r"\[([^][\n]+)\]\(\.\./book/[^)]+\)", r"\1", text)


def _render(cell: Any) -> str:
    if cell.cell_type == "markdown":
        return str(_MARKDOWN.render(without_book_links(cell.source)))
    return "".join(map(_output, cell.get("outputs", [])))


def _output(output: Any) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        alt = html.escape(output.metadata["image/png"]["alt"])
        return f'<img alt="{alt}" width="750" src="data:image/png;base64,{data["image/png"]}">\n'
    if "text/markdown" in data:
        return str(_MARKDOWN.render(data["text/markdown"]))
    return "" if output.get("metadata", {}).get("script") else str(data.get("text/html", ""))
