"""What the panels and policies are called on the page, and how each policy is drawn."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import seaborn as sns
from matplotlib.typing import ColorType

from helpers.presentation.style import BLUE, GREEN, INK, ORANGE, PURPLE, SKY
from helpers.presentation.text import given
from helpers.robust.panels import EFFORTS

PANEL_TITLES = {
    "1A": "Mixing rises",
    "1B": "Incursion rises",
    "1C": "Reporting falls",
    "1D": "Effort goes astray",
    "2A": "Midges disperse",
    "2B": "Detection fails, no symptoms",
    "2C": "All at once, no symptoms",
    "2D": "Mixing rises, by level of effort",
}


def policy_looks(policies: Iterable[str], *, by_level: bool) -> dict[str, tuple[ColorType, Any]]:
    """A colour and a line style for each, so that colour is never the only clue."""
    colours: list[ColorType] = [INK, BLUE, SKY, PURPLE, GREEN, ORANGE]
    styles = ["-", "--", "-.", "--", "-", "-.", "--"]
    if by_level:
        colours = [*sns.color_palette("Purples", 5)[2:], *sns.color_palette("Reds", 5)[2:]]
        styles = ["-.", "--", "-"]
    return dict(zip(policies, zip(cycle(colours), cycle(styles)), strict=False))


def plain_name(name: str) -> str:
    if name in EFFORTS:
        action, level = EFFORTS[name]
        return f"{action} {given(level)}"
    return name.replace("_", " ").strip()
