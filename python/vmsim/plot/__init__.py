"""Figures for a paper, drawn with matplotlib.

Each function draws onto `ax`, or else onto a new figure that is one column wide, and returns the
axes. Shades, markers and dashes tell things apart, so a figure can be printed in grey.
"""
from ._address_space import address_space
from ._charts import bits, costs, failures
from ._style import COLUMN_WIDTH, PAGE_WIDTH, subplots

__all__ = ["COLUMN_WIDTH", "PAGE_WIDTH", "address_space", "bits", "costs", "failures", "subplots"]
