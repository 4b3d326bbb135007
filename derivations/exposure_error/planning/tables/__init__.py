"""Users' tables, as people save them: delimited text, Excel workbooks and DataFrames."""

from exposure_error.planning.tables.table import Dialect, Source, Table, read_table

__all__ = ["Dialect", "Source", "Table", "read_table"]
