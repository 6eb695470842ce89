"""Encodings, numbers, headers and units: the one reader for every table that a user brings.

Say which columns are expected, then ask the table for them::

    DEPTH = Column("depth", header_pattern="^depth")
    HARDNESS = Column("hardness", aliases=("hv",))

    table = read_table(path, Columns("depth", [DEPTH, HARDNESS]))
    depth = table.numbers(DEPTH)
    table.refuse(depth < 0, "depth is below zero. Correct it.")
    if table.has(HARDNESS):
        hardness = table.numbers(HARDNESS)

Pass ``table.remarks`` on to the user: they tell of units, a missing line end, and rows or sheets that were left out.
"""

from .columns import Column, Columns
from .contents import head, read_text, release
from .file_names import natural_key
from .headers import role
from .reader import read_table
from .table import Table

__all__ = ["Column", "Columns", "Table", "head", "natural_key", "read_table", "read_text", "release", "role"]
