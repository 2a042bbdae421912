"""Comparing, quoting and listing the user's own words."""

import unicodedata
from collections.abc import Iterable


def match_key(text: str) -> str:
    """What is left of a name when case and spacing are ignored."""
    return "".join(unicodedata.normalize("NFC", text).casefold().split())


def quoted(text: str, limit: int = 80) -> str:
    line = " ".join(text.split())
    return f'"{line}"' if len(line) <= limit else f'"{line[:limit]}…"'


def listed(items: Iterable[object], limit: int = 12) -> str:
    words = [str(item) for item in items]
    if len(words) > limit:
        words[limit:] = [f"{len(words) - limit} more"]
    return " and ".join([", ".join(words[:-1]), words[-1]] if len(words) > 2 else words)


def rows_named(numbers: Iterable[int]) -> str:
    ordered = sorted(numbers)
    return f"{'row' if len(ordered) == 1 else 'rows'} {listed(ordered)}"
