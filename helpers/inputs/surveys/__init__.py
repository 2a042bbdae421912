"""The one reader for users' tables of surveys. It refuses what it would have to guess."""

from helpers.inputs.surveys.reader import read_surveys
from helpers.inputs.surveys.table import SurveyTable

__all__ = ["SurveyTable", "read_surveys"]
