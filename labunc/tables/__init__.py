"""Reads what people save and type: encodings, separators, numbers, dates and workbooks."""

from labunc.tables.questions import Ambiguous, Answers, Choice
from labunc.tables.reading import read_sheets
from labunc.tables.sheet import Cell, Sheet, text_of

__all__ = ["Ambiguous", "Answers", "Cell", "Choice", "Sheet", "read_sheets", "text_of"]
