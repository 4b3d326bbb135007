"""The named functions of numbers: a record for each, and a file for each family.

To add one, write its `Function` in the file of its family and list it there. What has no record has no value, and is
neither continuous nor differentiable.
"""

from symderiv.functions.record import Function
from symderiv.functions.table import DEFINED, FUNCTIONS, record_of, unfolded

__all__ = ["DEFINED", "FUNCTIONS", "Function", "record_of", "unfolded"]
