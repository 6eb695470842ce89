"""One stress table from the sheets of a workbook."""

from dataclasses import replace

import numpy as np

from ..notes import Note
from ..text import Table
from ..text.headers import role
from ..text.reader import several_sheets

_CLOCKS = ("step", "frame", "time")
_KEYS = (*_CLOCKS, "node", "element", "instance", "side")


def joined(tables: list[Table]) -> Table:
    """Sheets with one header are one table, if a column tells the steps apart and no row comes twice."""
    first = tables[0]
    if len(tables) == 1:
        return first
    roles = [role(name) for name in first.names]
    are_alike = all((table.names, table.decimal) == (first.names, first.decimal) for table in tables)
    key_places = [place for place, name in enumerate(roles) if name in _KEYS]
    if not are_alike or set(roles).isdisjoint(_CLOCKS) or _share_rows(tables, key_places):
        fix = "Keep one, or give all the same header, with a step column whose numbers go on from sheet to sheet."
        raise several_sheets(tables, fix)
    whole = replace(
        first,
        cells=[np.concatenate(columns) for columns in zip(*(table.cells for table in tables), strict=True)],
        lines=np.concatenate([table.lines for table in tables]),
        sheets=[sheet for table in tables for sheet in table.sheets],
    )
    for table in tables:
        whole.remarks.note(*table.remarks.notes)
        whole.remarks.warn(*table.remarks.warnings)
    names = ", ".join(repr(table.sheets[0]) for table in tables)
    whole.remarks.note(Note("sheets", f"The sheets {names} are read as one table."))
    return whole


def _share_rows(tables: list[Table], key_places: list[int]) -> bool:
    keys = [set(zip(*map(table.text, key_places), strict=True)) for table in tables]
    return len(set().union(*keys)) < sum(map(len, keys))
