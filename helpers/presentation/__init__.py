"""Sentences, tables, figures and the ledger."""

from helpers.presentation.report import Report
from helpers.presentation.text import chance, count, given, literal, percent, say

__all__ = ["Report", "chance", "count", "given", "literal", "percent", "say"]
