"""Abaqus element names as meshio cell types."""

import re
from typing import NamedTuple

_SOLID = {4: "tetra", 5: "pyramid", 6: "wedge", 8: "hexahedron", 10: "tetra10", 15: "wedge15", 20: "hexahedron20"}
_FLAT = {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8", 9: "quad9"}
# A pattern for the name, and the cell types by the number in it: of nodes, but for beams their order.
_FAMILIES = (
    (r"(?:D?C3D|DCC3D|AC3D|COH3D|SC|CSS|GK3D|Q3D)(\d+)[A-Z]*", _SOLID),
    (r"(?:CPEG?|CPS|CG?AX|DC2D|DCAX|AC2D|COH2D|COHAX|M3D|R3D|SFM3D|DS)(\d)[A-Z]*", _FLAT),
    (r"S(?:TRI)?(\d)[A-Z]*5?", _FLAT),
    (r"(?:T[23]D|R2D|RAX)([23])[A-Z]*", {2: "line", 3: "line3"}),
    (r"(?:B|PIPE)[23]([123])[A-Z]*", {1: "line", 2: "line3", 3: "line"}),
)


class Shape(NamedTuple):
    cell_type: str
    node_count: int

    @property
    def order(self) -> list[int]:
        """The places of its nodes in VTK's order."""
        return [0, 2, 1] if self.cell_type == "line3" else list(range(self.node_count))


def shape_of(element_type: str) -> Shape | None:
    """None for connectors, springs, masses and the like."""
    for pattern, cell_types in _FAMILIES:
        match = re.fullmatch(pattern, element_type.upper())
        if match and int(match[1]) in cell_types:
            cell_type = cell_types[int(match[1])]
            return Shape(cell_type, {"line": 2, "line3": 3}.get(cell_type, int(match[1])))
    return None


def is_plane_stress(element_type: str) -> bool:
    return is_shell(element_type) or element_type.upper().startswith("CPS")


def is_shell(element_type: str) -> bool:
    """Or a membrane."""
    return bool(re.match(r"M3D|S\d|STRI|SC\d", element_type.upper()))
