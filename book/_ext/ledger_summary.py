"""The `ledger-summary` directive, which sums up the ledgers of this build's chapters."""

from pathlib import Path

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.docutils import SphinxDirective

SUMMARY_PAGE = "book/reproduction"


def tallies(env: BuildEnvironment) -> dict[str, dict]:
    """Each chapter's tally, from the copy of its notebook that myst-nb has just rendered."""
    found = {}
    for page in sorted(page for page in env.found_docs if page.startswith("notebooks/")):
        notebook = nbformat.read(Path(env.mystnb_config.output_folder, f"{page}.ipynb"), 4)
        for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
            if "ledger" in output.get("metadata", {}):
                found[page] = output.metadata.ledger
    return found


class LedgerSummary(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        chapters = tallies(self.env)
        if not chapters:
            raise self.error("No chapter has a ledger among its outputs.")
        verdicts = [verdict for verdict, _ in next(iter(chapters.values()))["verdicts"]]
        rows = [["Chapter", *map(str.capitalize, verdicts)], ["---"] + ["--:"] * len(verdicts)]
        causes = []
        for page, tally in chapters.items():
            link = f"[](/{page}.ipynb)"
            rows.append([link, *(str(number) for _, number in tally["verdicts"])])
            causes += ["", f"**{link}**", ""]
            if any(number for _, number in tally["claims"]):
                claims = ", ".join(f"{verdict} ({number})" for verdict, number in tally["claims"])
                causes += [f"Verdicts on its claims: {claims}.", ""]
            causes += ["Why numbers differ:", ""]
            causes += [f"- {cause} ({number})" for cause, number in tally["causes"]]
        table = [f"| {' | '.join(row)} |" for row in rows]
        return self.parse_text_to_nodes("\n".join(table + causes))


def read_summary_last(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    pages[:] = [*(page for page in pages if page != SUMMARY_PAGE), SUMMARY_PAGE]


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("ledger-summary", LedgerSummary)
    app.connect("env-before-read-docs", read_summary_last)
    return {"parallel_read_safe": False}
