"""ANSYS archives (.cdb) and Workbench input files (ds.dat): their blocks, and the commands that bear on them."""

import re
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..notes import Note
from ..options import Options
from ..source import Source
from ..text.contents import Content, content
from ..text.decoding import decode
from . import archive_blocks
from .blocks import Block
from .database import Component, Database, Elements, mesh_of
from .elements import ElementType
from .unit_label import state_units

FORMAT = "ANSYS archive"

_STATEMENT = re.compile(
    rb"(?:^|\$)[ \t]*+(?:"
    rb"(?P<command>(?:N|E|CM|ET)BLOCK|ET|KEYO(?:PT?)?|TYPE|MAT|REAL|SECN(?:UM?)?|ESYS|/UNITS?|NLGE(?:OM?)?|\*SET|\*GET"
    rb"|CM|EMOD(?:IF?)?|MPCHG?)"
    rb"[ \t]*+,|(?P<parameter>[A-Z_]\w*+)[ \t]*+="
    rb")(?P<arguments>[^\n$!]*+)|!.*|^[ \t]*/COM.*",
    re.M | re.I,
)
_LONG_NAMES = {
    "KEYO": "KEYOPT",
    "SECN": "SECNUM",
    "/UNI": "/UNITS",
    "NLGE": "NLGEOM",
    "EMOD": "EMODIF",
    "MPCH": "MPCHG",
}
_OPTION_COUNT = 18
_UNKNOWN_TYPE = ElementType(0)
CHANGED_MATERIALS = "changed_materials"
_WRITE_AGAIN = "Read the .rst, or write the model with CDWRITE,DB after that command."


class _Archive:
    """What the statements so far have defined. A later definition replaces an earlier one, as in ANSYS."""

    def __init__(self, path: Path, data: Content) -> None:
        self._path = path
        self._data = data
        self._nodes: list[tuple[np.ndarray, np.ndarray]] = []
        self._elements: list[Elements] = []
        self._components: dict[str, Component] = {}
        self._types: dict[int, ElementType] = {}
        self._parameters: dict[str, int | None] = {}
        self._active = {"TYPE": 1, "MAT": 1, "REAL": 1, "SECNUM": 1, "ESYS": 0}
        self.unfollowed: dict[str, Note] = {}  # commands that outdate a set, by the component's name or ""
        self.unit_system = ""
        self.large_rotation: bool | None = None

    def follow(self, statement: re.Match[bytes]) -> int:
        """Returns where the next statement may start."""
        if statement["arguments"] is None:  # a comment
            return statement.end()
        arguments = [entry.strip() for entry in decode(statement["arguments"]).split(",")]
        if statement["parameter"]:
            self._command("*SET", [statement["parameter"].decode(), *arguments])
            return statement.end()
        name = statement["command"].decode().upper()
        if name.endswith("BLOCK"):
            return self._block(name, arguments, statement)
        self._command(_LONG_NAMES.get(name[:4], name), arguments)
        return statement.end()

    def _block(self, name: str, arguments: list[str], statement: re.Match[bytes]) -> int:
        line_end = self._data.find(b"\n", statement.end())
        heading_end = len(self._data) if line_end < 0 else line_end
        block = Block(self._path, self._data, statement.start(), heading_end, needs_terminator=name != "CMBLOCK")
        if name in ("NBLOCK", "EBLOCK"):
            archive_blocks.check_counts(block, arguments, len(self._data) - heading_end)
        if name == "NBLOCK":
            self._nodes.append(archive_blocks.read_nodes(block))
        elif name == "EBLOCK":
            self._elements.append(archive_blocks.read_elements(block, arguments, self._active))
        elif name == "ETBLOCK":
            self._types |= archive_blocks.read_types(block)
        else:
            component = archive_blocks.read_component(block, arguments)
            self._components[component.name.upper()] = component
            self.unfollowed.pop(component.name.upper(), None)
        return block.end

    def _command(self, name: str, arguments: list[str]) -> None:
        first, second, third, *_ = numbers = [self._number(entry) for entry in [*arguments, "", ""]]
        if name in ("*SET", "*GET"):
            self._parameters[arguments[0].upper()] = second if name == "*SET" else None
        elif name in self._active:
            self._active[name] = first or 0
        elif name == "/UNITS":
            self.unit_system = self.unit_system or arguments[0].upper()
        elif name == "NLGEOM":
            self.large_rotation = self.large_rotation or arguments[0].upper() in ("ON", "1")
        elif name in ("CM", "EMODIF", "MPCHG"):
            self._note_outdated_set(name, [entry.upper() for entry in arguments])
        elif name == "ET" and len(arguments) > 1:
            reference = first if arguments[0] else max(self._types, default=0) + 1
            number = second or self._number(re.sub("^[A-Za-z]+", "", arguments[1]))  # as in SOLID186
            if reference and number:
                self._types[reference] = ElementType(number, tuple(option or 0 for option in numbers[2:8]))
        elif name == "KEYOPT" and first in self._types and second and second <= _OPTION_COUNT:
            options = [self._types[first].option(number) for number in range(1, _OPTION_COUNT + 1)]
            options[second - 1] = third or 0
            self._types[first] = self._types[first]._replace(options=tuple(options))

    def _note_outdated_set(self, name: str, arguments: list[str]) -> None:
        """These commands act on the selection of the moment, which is not followed."""
        if name == "CM" and arguments[0] in self._components:
            text = f"CM makes the component {arguments[0]} anew, which is not followed: its set is that of CMBLOCK."
            self.unfollowed[arguments[0]] = Note("remade_component", f"{text} {_WRITE_AGAIN}")
        changes_material = name == "MPCHG" or (name == "EMODIF" and arguments[1:2] == ["MAT"])
        if changes_material and self._elements:
            text = f"{name} changes materials, which is not followed: the sets MAT_1, MAT_2, ... are those of EBLOCK."
            self.unfollowed[""] = Note(CHANGED_MATERIALS, f"{text} {_WRITE_AGAIN}")

    def _number(self, entry: str) -> int | None:
        """A whole number, or a parameter that was set to one."""
        digits = re.fullmatch(r"(\d{1,9})(\.0*)?", entry)
        return int(digits[1]) if digits else self._parameters.get(entry.upper())

    def database(self) -> Database:
        if not sum(len(labels) for labels, _ in self._nodes):
            raise InputError.at(
                self._path, None, "has no NBLOCK of nodes. Write it with CDWRITE,DB in the blocked format."
            )
        labels, points = (np.concatenate(column) for column in zip(*self._nodes, strict=True))
        node_rows = _last_of_each(labels)
        elements = Elements.joined(self._elements)
        elements = elements.take(np.sort(_last_of_each(elements.labels)))
        types = {number: self._types.get(number, _UNKNOWN_TYPE) for number in np.unique(elements.types).tolist()}
        for reference, element_type in types.items():
            if element_type.shape == "quad":  # a triangle may leave its fourth node out
                is_triangle = (elements.types == reference) & (elements.nodes[:, 3] == 0)
                elements.nodes[is_triangle, 3] = elements.nodes[is_triangle, 2]
        components = list(self._components.values())
        return Database(self._path, labels[node_rows], points[node_rows], elements, types, components)


def _last_of_each(labels: np.ndarray) -> np.ndarray:
    """Rows, in the order of their labels."""
    _, from_end = np.unique(labels[::-1], return_index=True)
    return len(labels) - 1 - from_end


def read(path: Path, options: Options) -> Source:
    data = content(path)
    archive = _Archive(path, data)
    position = 0
    while statement := _STATEMENT.search(data, position):
        position = archive.follow(statement)
    database = archive.database()
    source = Source(path, FORMAT, mesh=mesh_of(database, archive.large_rotation))
    state_units(source, archive.unit_system, options)
    source.warnings += [note.about(path.name) for note in archive.unfollowed.values()]
    for element_type, rows in database.by_type():
        if element_type == _UNKNOWN_TYPE:
            text = (
                f"{len(rows)} elements are of a type that no ET command defines by a plain number, and make no cells."
            )
            source.warnings.append(Note("unknown_elements", text).about(path.name))
    return source
