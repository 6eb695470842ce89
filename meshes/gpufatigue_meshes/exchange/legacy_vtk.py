"""Whether a .vtk file is whole. Where numbers are missing, VTK says nothing and leaves stray memory."""

import re

from ..text.contents import Content

_HEADING = re.compile(
    rb"\n[ \t]*(?:"
    rb"(?:POINT|CELL)_DATA +(?P<tuples>\d+)"
    rb"|(?P<kind>SCALARS|VECTORS|NORMALS|TENSORS6?) +\S+ +(?P<type>\w+)(?: +(?P<width>\d+))?(?:\s+LOOKUP_TABLE +\S+)?"
    rb"|POINTS +(?P<points>\d+) +(?P<points_type>\w+)"
    rb"|(?:CELLS +\d+|CELL_TYPES) +(?P<integers>\d+)"
    rb"|[!-~]+ +(?P<columns>\d+) +(?P<rows>\d+) +(?P<field_type>[a-z]\w+)"
    rb")[ \t\r]*(?=\n|\Z)",
    re.I,
)
_WIDTHS = {b"SCALARS": 1, b"VECTORS": 3, b"NORMALS": 3, b"TENSORS": 9, b"TENSORS6": 6}
_BYTES = {b"double": 8, b"float": 4, b"int": 4, b"vtktypeint64": 8, b"vtktypeint32": 4}  # the others are no results


def lacks_numbers(data: Content) -> bool:
    """Whether the last array has fewer numbers than its heading announces."""
    headings = list(_HEADING.finditer(data))
    if not headings:
        return False
    last = headings[-1]
    tuple_counts = [0, *(int(heading["tuples"]) for heading in headings if heading["tuples"])]
    count, type_name = _announced(last, tuple_counts[-1])
    if re.search(rb"\n\s*BINARY\s", data[:2000], re.I):
        return len(data) - last.end() - 1 < count * _BYTES.get(type_name.lower(), 0)
    return len(data[last.end() :].split()) < count


def _announced(heading: re.Match[bytes], tuple_count: int) -> tuple[int, bytes]:
    """The count and the type of the numbers that follow."""
    if heading["kind"]:
        return tuple_count * int(heading["width"] or _WIDTHS[heading["kind"].upper()]), heading["type"]
    if heading["points"]:
        return 3 * int(heading["points"]), heading["points_type"]
    if heading["rows"]:
        return int(heading["columns"]) * int(heading["rows"]), heading["field_type"]
    return int(heading["integers"] or 0), b"int"
