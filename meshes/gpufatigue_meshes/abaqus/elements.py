"""Abaqus element names as meshio cell types."""

import re

_SOLID = {4: "tetra", 5: "pyramid", 6: "wedge", 8: "hexahedron", 10: "tetra10", 15: "wedge15", 20: "hexahedron20"}
_FLAT = {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8", 9: "quad9"}
_FAMILIES = (
    (r"(?:D?C3D|DCC3D|AC3D|COH3D|SC|CSS|GK3D|Q3D)(\d+)[A-Z]*", _SOLID),
    (r"(?:CPEG?|CPS|CG?AX|DC2D|DCAX|AC2D|COH2D|COHAX|M3D|R3D|SFM3D|DS)(\d)[A-Z]*", _FLAT),
    (r"S(?:TRI)?(\d)[A-Z]*5?", _FLAT),
    (r"(?:T[23]D|R2D|RAX)(2)[A-Z]*", {2: "line"}),
    (r"(?:B|PIPE)[23]([13])[A-Z]*", {1: "line", 3: "line"}),
)


def cell_type(name: str) -> tuple[str, int] | None:
    """The cell type and its number of nodes, or None for connectors, springs, masses and the like."""
    for pattern, kinds in _FAMILIES:
        if (found := re.fullmatch(pattern, name.upper())) and int(found[1]) in kinds:
            kind = kinds[int(found[1])]
            return kind, 2 if kind == "line" else int(found[1])
    return None


def is_plane_stress(name: str) -> bool:
    return bool(re.match(r"CPS|M3D|S\d|STRI|SC\d", name.upper()))
