"""Users' tables, as people save them: delimited text, Excel workbooks and DataFrames."""

from exposure_error.planning.tables.table import Table, read_table

__all__ = ["Table", "read_table"]
