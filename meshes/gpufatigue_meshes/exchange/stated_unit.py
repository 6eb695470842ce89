"""The unit of a stress table whose header has none, from a column of units or a line above the header."""

import re

from ..notes import Note
from ..options import Options
from ..text import Table, units
from .stress_header import Components

_UNIT_COLUMN = re.compile(r"(stress[ _]?)?(units?|einheit|unités?)", re.I)
_STATEMENT = re.compile(
    r"\W*(?:(?:all|alle|stress(?:es)?|values|results|units?|are|in|spannung(?:en)?|einheit(?:en)?)\W+)+(\S+?)\W*", re.I
)
_WORD = re.compile(r"(\d\s*)?([^\W\d_]+(?:/[^\W\d_]+\^?[2²])?)")  # with the end of a number before it, if any


def with_stated_unit(table: Table, components: Components, options: Options) -> Components:
    """A plain statement such as "Stresses in ksi" counts. Any other mention of a unit gets a warning."""
    stresses = {place: entry for place, entry in components.items() if entry.quantity == "stress"}
    if not stresses or any(entry.unit for entry in stresses.values()):
        return components
    stated = _in_column(table) | _in_statements(table.titles)
    if len(stated) == 1 and options.units is None:
        (unit,) = stated
        return components | {place: entry._replace(unit=unit) for place, entry in stresses.items()}
    used = options.units or "MPa"
    mentioned = stated if options.units else stated | _mentions(table.titles)
    if others := sorted(unit for unit in mentioned if units.STRESS[unit] != units.STRESS[used]):
        text = (
            f"It mentions {', '.join(others)}, but its header names no unit, so stress is taken as {used}. If that is "
            "wrong, put the unit in the header, or give units= (--units)."
        )
        table.remarks.warn(Note("unknown_unit", text).about(table.path.name))
    return components


def _in_column(table: Table) -> set[str]:
    places = [place for place, name in enumerate(table.names) if _UNIT_COLUMN.fullmatch(name)]
    found = _stress_units([cell for place in places for cell in set(table.text(place))])
    if len({units.STRESS[unit] for unit in found}) > 1:
        raise table.header_error(f"its rows are in different units: {', '.join(sorted(found))}. Convert them to one.")
    return found


def _in_statements(titles: list[str]) -> set[str]:
    """In a title, a bar is mostly the part."""
    statements = [_STATEMENT.fullmatch(title) for title in titles]
    return _stress_units([statement[1] for statement in statements if statement]) - {"bar"}


def _mentions(titles: list[str]) -> set[str]:
    """A unit after a number, as in "at 200 psi", is that number's."""
    words = [word for title in titles for number, word in _WORD.findall(title) if not number]
    return _stress_units(words) - {"bar"}


def _stress_units(words: list[str]) -> set[str]:
    return {unit for word in words if (unit := units.known(word, units.STRESS))}
