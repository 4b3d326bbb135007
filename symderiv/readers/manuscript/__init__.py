"""LaTeX and Markdown manuscripts, read as data: nothing in them is executed."""

from symderiv.readers.manuscript.reader import read_manuscript
from symderiv.readers.manuscript.source.files import SUFFIXES

__all__ = ["SUFFIXES", "read_manuscript"]
