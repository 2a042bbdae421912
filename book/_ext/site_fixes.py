"""Adjustments to Jupyter Book's defaults."""

import html
import os
import re

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config


def use_stored_outputs(app: Sphinx, config: Config) -> None:
    if os.environ.get("STORED_OUTPUTS"):
        config.nb_execution_mode = "off"


def drop_thebe(app: Sphinx, page: str, template: str, context: dict, tree: nodes.document) -> None:
    """Thebe is not used, but its script would raise an error on every page."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename}{script.attributes}".lower()
    ]


def describe_figures(app: Sphinx, tree: nodes.document) -> None:
    """myst-nb gives a figure its file name as alt text. Its caption, which follows, says more."""
    for image in tree.findall(nodes.image):
        caption = image.next_node(nodes.raw, descend=False, siblings=True)
        if caption is not None:
            image["alt"] = html.unescape(re.sub("<[^>]*>", "", caption.astext()))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", use_stored_outputs)
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("doctree-read", describe_figures)
    return {"parallel_read_safe": True}
