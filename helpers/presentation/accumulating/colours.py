"""One colour for each method, throughout the chapter."""

from helpers.presentation.style import BLUE, GREEN, ORANGE, PURPLE

METHOD_1, METHOD_2, METHOD_3, JOINT = ORANGE, GREEN, BLUE, PURPLE
