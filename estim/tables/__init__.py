"""Reads tables as people save them, and asks where a file could mean two things."""

from estim.tables.problems import TableError
from estim.tables.reading import Table, read_table

__all__ = ["Table", "TableError", "read_table"]
