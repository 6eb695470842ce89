"""What the columns of a stress table hold, told from its header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..notes import Note
from ..options import Options
from ..text import Table
from ..text.headers import Meaning, companion, component_in_file_name, meaning, role

ASK_ORDER = "Say what the value columns are, in their order, with columns='xx yy zz xy yz xz' (--columns)."

Roles = dict[str, int]  # the place of each column that says where and when, by its role
Components = dict[int, Meaning]  # by the place of the column

_SHEAR_WORDS = re.compile("shear|schub|scher|cisaill|cortante|taglio", re.I)
_ABAQUS_CSV_NAME = re.compile(r"\w+-\w+\d\d")  # such as LE-LE12
_DERIVED = re.compile(r"mises|equiv|eqv|princ|tresca|intensi|pressure|inv3|magnitude|^s[123]\b|^index$| name$", re.I)
_MOST_WORKBENCH_COLUMNS = 12


@dataclass(frozen=True)
class StressHeader:
    """The header rule of stress tables, whose columns are known by their meaning and not from a list."""

    path: Path
    options: Options
    description = "stress components (such as sxx, S11 or 'Normal Stress (MPa)'; an equivalent stress is not enough)"

    def is_header(self, names: Sequence[str]) -> bool:
        if _names_results(names):
            return True
        user_names_values = bool(self.options.meanings(self.path))
        return user_names_values and len(names) > 1 and any(role(name) for name in names)


def _names_results(names: Sequence[str]) -> bool:
    """A title may mention stress too, so a single such word is not enough."""
    meanings = list(_meanings(names).values())
    if sum(map(bool, names)) < 2 or not meanings:  # a spreadsheet pads a title with empty cells
        return False
    if any(role(name) for name in names):
        return True
    has_direction = any(entry.component for entry in meanings)
    has_unit = any(entry.unit for entry in meanings) and len(names) <= _MOST_WORKBENCH_COLUMNS
    is_like_workbench = bool(meanings[0].unit) and " " in names[0]  # "Node Number", in any language
    return (has_direction or has_unit) and (len(meanings) > 1 or is_like_workbench)


def _meanings(names: Sequence[str]) -> Components:
    """The columns that name a stress or a strain, with or without a direction."""
    meanings = {}
    for place, name in enumerate(names):
        if role(name) is None and companion(name) is None and (named := meaning(name)):
            meanings[place] = named
    return meanings


def identify_columns(table: Table, options: Options) -> tuple[Roles, Components]:
    roles = _roles(table)
    components = _components(table, options)
    is_from_abaqus = "job" in roles or any(_ABAQUS_CSV_NAME.fullmatch(table.names[place]) for place in components)
    if is_from_abaqus:
        components = {place: entry._replace(engineering=True) for place, entry in components.items()}
    _check_directions(table, components)
    _check_repeats(table, components)
    is_labelled = "node" in roles or "element" in roles
    first_is_known = 0 in roles.values() or 0 in components
    if not is_labelled and not first_is_known:
        _identify_first_column(table, roles, components)
    components |= _companions(table, roles)
    _name_unused_columns(table, {*roles.values(), *components})
    return roles, components


def _companions(table: Table, roles: Roles) -> Components:
    """Displacements are of use only at nodes."""
    companions = {}
    for place, name in enumerate(table.names):
        named = companion(name)
        if named and named.component and ("node" in roles or named.quantity != "displacement"):
            companions[place] = named
    return companions


def _name_unused_columns(table: Table, used: set[int]) -> None:
    """Those that follow from the tensor get a note, and other columns of numbers a warning."""
    unused = [place for place, name in enumerate(table.names) if place not in used and name]
    derived = [place for place in unused if _DERIVED.search(table.names[place])]
    if derived:
        names = ", ".join(repr(table.names[place]) for place in derived)
        table.remarks.note(Note("unused_columns", f"These columns are not needed: {names}."))
    table.warn_of_unused([place for place in unused if place not in derived])


def _roles(table: Table) -> Roles:
    roles: Roles = {}
    for place, name in enumerate(table.names):
        column_role = role(name)
        if column_role in ("node", "element") and column_role in roles:
            raise table.header_error(f"has two {column_role} columns. Remove one.")
        if column_role == "mode" and len(set(table.text(place))) == 1:
            continue  # the frequency of a test, say
        if column_role:
            roles.setdefault(column_role, place)
    if roles.keys() & {"frame", "time"}:
        roles.pop("mode", None)  # then a frequency only describes the history
    return roles


def _components(table: Table, options: Options) -> Components:
    """Directions come from the header, or else from the user, or else from the file's name."""
    meanings = _meanings(table.names)
    if directed := {place: entry for place, entry in meanings.items() if entry.component}:
        return directed
    if from_user := options.meanings(table.path):
        return _as_the_user_says(table, meanings, from_user)
    if len(meanings) == 1 and (direction := component_in_file_name(table.path.stem)):
        return {place: entry._replace(component=direction) for place, entry in meanings.items()}
    listed = ", ".join(repr(table.names[place]) for place in meanings)
    fix = "A history needs all six components: export one file for each, named for it (sx, sy, sz, sxy, syz, sxz)."
    raise table.header_error(f"the header names no direction for {listed}. {fix} {ASK_ORDER}")


def _as_the_user_says(table: Table, meanings: Components, from_user: list[Meaning]) -> Components:
    """Where the header names a quantity and a unit, they hold."""
    places = list(meanings) or [place for place, name in enumerate(table.names) if role(name) is None]
    if len(from_user) != len(places):
        raise table.header_error(f"has {len(places)} value columns, and columns names {len(from_user)}. {ASK_ORDER}")
    return {
        place: meanings.get(place, entry)._replace(component=entry.component)
        for place, entry in zip(places, from_user, strict=True)
    }


def _check_directions(table: Table, components: Components) -> None:
    """A shear stress cannot be xx, nor a normal stress xy."""
    for place, entry in components.items():
        name = table.names[place]
        is_normal = entry.component in ("xx", "yy", "zz")
        if _SHEAR_WORDS.search(name):
            contradicts = is_normal
        else:
            contradicts = not is_normal and bool(re.search("normal", name, re.I))
        if contradicts:
            raise table.header_error(f"{name!r} cannot be component {entry.component}. Check the file's name.")


def _check_repeats(table: Table, components: Components) -> None:
    stresses = [entry.component for entry in components.values() if entry.quantity == "stress"]
    is_whole_matrix = len(stresses) == 9
    if len(set(stresses)) < len(stresses) and not is_whole_matrix:
        raise table.header_error("names a stress component twice. Remove or rename one of the columns.")


def _identify_first_column(table: Table, roles: Roles, components: Components) -> None:
    """Take an unknown first column for the nodes, or refuse it if it tells rows apart."""
    has_clock = roles.keys() & {"step", "frame", "time", "mode"}
    if not has_clock and any(entry.unit for entry in components.values()):
        roles["node"] = 0  # Workbench, in a language whose word for it is not listed
    elif table.names[0] and len(set(table.text(0))) > 1:
        raise table.header_error(f"it is unclear what column {table.names[0]!r} is. Name it node, step or time.")
