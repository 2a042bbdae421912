"""What the panels and policies are called on the page."""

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


def plain_name(name: str) -> str:
    return name.replace("_", " ").strip()
