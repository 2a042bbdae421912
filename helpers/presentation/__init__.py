"""Sentences, tables, figures and the ledger."""

from helpers.presentation.report import Report
from helpers.presentation.text import (
    chance,
    count,
    given,
    listed,
    literal,
    money,
    percent,
    rounded,
    say,
)

__all__ = [
    "Report",
    "chance",
    "count",
    "given",
    "listed",
    "literal",
    "money",
    "percent",
    "rounded",
    "say",
]
