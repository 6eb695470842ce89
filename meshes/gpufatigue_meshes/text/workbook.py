"""The sheets of an Excel workbook, as rows of cells."""

import io
import zipfile
from pathlib import Path

from ..errors import InputError
from .cells import Cell
from .decimal_mark import Row


def sheets_of(path: Path) -> dict[str, list[Row]]:
    """By their names."""
    import openpyxl

    sheets: dict[str, list[Row]] = {}
    try:
        book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state too few rows, which would be left unread
            rows = [[_cell(value) for value in values] for values in sheet.values]
            sheets[sheet.title] = list(enumerate(rows, 1))
    except (zipfile.BadZipFile, KeyError, OSError, ValueError) as error:
        raise InputError.at(path, None, f"is no readable Excel workbook ({error}). Save it again as .xlsx.") from None
    return sheets


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    return "" if value is None else str(value)
