"""Small solver files, written from a history ``(nodes, steps, 6)`` as each solver lays them out."""

import itertools
import struct
import textwrap

import numpy as np
from hypothesis import strategies as st

ABAQUS = [0, 1, 2, 3, 5, 4]
CUBE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]], float)
LABELS = np.array([3, 5, 8, 13, 21, 34, 55, 890])
STRESS = np.round(np.random.default_rng(0).normal(0, 100, (8, 3, 6)), 2)
label_lists = st.lists(st.integers(1, 9_999_999), min_size=8, max_size=8, unique=True)


def by_label(model, labels=LABELS, instance=None):
    """The stress that was read, in the order in which it was written."""
    return np.asarray(model.stress)[[model.rows_of(label, instance)[0] for label in labels]]


def put(folder, name, text, encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


def mesh_lines(labels=LABELS, kind="C3D8", points=CUBE):
    nodes = "".join(f"{label}, {x}, {y}, {z}\n" for label, (x, y, z) in zip(labels, points, strict=True))
    return (
        f"*Node\n{nodes}*Element, type={kind}, elset=ALL\n1, {', '.join(map(str, labels))}\n*Nset, "
        f"nset=TOP\n{', '.join(map(str, labels[4:]))}\n"
    )


def _rows(keys, values, layout="{:16.6E}"):
    return "".join(
        "".join(f"{k:8d}" for k in np.atleast_1d(key)) + "".join(map(layout.format, row)) + "\n"
        for key, row in zip(keys, values, strict=True)
    )


def report(stress, labels=LABELS, instance="PART-1-1", keys="Node Label", first=0):
    names = "".join(f"{'S.S' + name:>16}" for name in ("11", "22", "33", "12", "13", "23"))
    return "".join(
        f"{'*' * 80}\nField Output Report, written today\n\nSource 1\n---------\n\n   ODB: job.odb\n   Step: Step-1\n"
        f"   Frame: Increment {k + 1}: Step Time = {k + 1}.000\n\nLoc 1 : Nodal values from source 1\n\n"
        f"Field Output reported at nodes for part: {instance}\n\n      "
        f"{keys}{names}\n{' ' * 16}{'          @Loc 1' * 6}\n"
        f"{'-' * 113}\n{_rows(labels, frame[:, ABAQUS])}\n\n  Minimum  1. 1. 1. 1. 1. 1.\n\n"
        for k, frame in enumerate(np.swapaxes(stress, 0, 1), first)
    )


def report_frame(number, *tables, description=None):
    """One frame of a field report. Each table is its column names, such as "Node S11 S22", and its rows."""
    description = description or f"Increment {number}: Step Time = {number}.000"
    text = f"{'*' * 80}\nField Output Report\n\n   ODB: job.odb\n   Step: Step-1\n   Frame: {description}\n\n"
    for region, (names, rows) in enumerate(tables):
        keys = {"Node": "Node Label", "Element": "Element Label"}
        header = "".join(f"{keys.get(name) or name.rstrip('123') + '.' + name:>16}" for name in names.split())
        body = "".join("".join(f"{cell!s:>26}" for cell in row) + "\n" for row in rows)
        text += f"Field Output reported at nodes for region: PART-1-1.R{region}\n\n{header}\n{'-' * 80}\n{body}\n\n"
    return text


def at_nodes(labels, *values):
    """Rows of a table that has the same values at every node."""
    return [[label, *values] for label in labels]


def warning_kinds(model):
    return [warning.kind for warning in model.warnings]


def el_print(stress, labels=LABELS):
    header = "    NODE FOOT-   S11   S22   S33   S12   S13   S23\n         NOTE\n\n"
    increments = "".join(
        f"   INCREMENT     {k + 1} SUMMARY\n STEP TIME COMPLETED 1.00 ,  TOTAL TIME COMPLETED   {k + 1}.00\n\n"
        f"   N O D E   O U T P U T\n{header}{_rows(labels, frame[:, ABAQUS])}\n MAXIMUM  1. 1. 1. 1. 1. 1.\n"
        for k, frame in enumerate(np.swapaxes(stress, 0, 1))
    )
    return f"   S T E P       1     S T A T I C\n{increments}\n   THE ANALYSIS HAS BEEN COMPLETED\n"


def prnsol(stress, labels=LABELS):
    """Three rows a page."""
    return "".join(
        f" ***** POST1 NODAL STRESS LISTING *****\n\n  LOAD STEP=     1  SUBSTEP=  {k + 1}\n   TIME=    "
        f"{k + 1}.0000      LOAD CASE=   0\n\n"
        "  THE FOLLOWING X,Y,Z VALUES ARE IN GLOBAL COORDINATES\n\n    NODE    SX    SY    SZ    SXY    SYZ    SXZ\n"
        + _rows(labels[at : at + 3], frame[at : at + 3], "{:13.6E}")
        + "\n"
        for k, frame in enumerate(np.swapaxes(stress, 0, 1))
        for at in range(0, len(labels), 3)
    )


def nlist(labels=LABELS):
    header = (
        " LIST ALL SELECTED NODES.   DSYS=      0\n\n    NODE        X        Y        Z      THXY     THYZ     THZX\n"
    )
    return header + _rows(labels, np.c_[CUBE, 0 * CUBE], "{:12.4f}")


def table(
    stress, labels=LABELS, separator=",", decimal=".", header=("node", "step", "sxx", "syy", "szz", "sxy", "syz", "sxz")
):
    rows = [
        (str(label), str(k + 1), *(repr(float(value)).replace(".", decimal) for value in tensor))
        for label, own in zip(labels, stress, strict=True)
        for k, tensor in enumerate(own)
    ]
    return "".join(separator.join(row) + "\n" for row in (header, *rows))


def fil_records(stress, labels=LABELS, procedure=1):
    records = [
        (1921, "6.23-1"),
        (1900, 1, "C3D8", *labels),
        *((1901, n, *p) for n, p in zip(labels, CUBE.tolist(), strict=True)),
        (2001,),
    ]
    for k, frame in enumerate(np.swapaxes(stress, 0, 1)):
        records.append((2000, k + 1.0, 1.0, 0.0, 0.0, procedure, 1, k + 1, 0, 0.0, 0.0, 1.0, *[""] * 10))
        for label, tensor in zip(labels, frame, strict=True):
            records += [(1, label, 0, 0, 4, "", 3, 3, 0, 0), (11, *tensor[ABAQUS].tolist())]
        records.append((2001,))
    return records


def ascii_fil(records):
    def item(value):
        if isinstance(value, str):
            return f"A{value:8}"
        return f"D{value: .15E}".replace("E", "D") if isinstance(value, float) else f"I{len(str(value)):2d}{value}"

    text = "".join("*" + "".join(map(item, (len(record) + 1, *record))) for record in records)
    return "\n".join(text[at : at + 80] for at in range(0, len(text), 80)) + "\n"


def binary_fil(records):
    """Blocks of 512 words between Fortran's length marks. The record that ends an increment fills its block."""

    def word(value):
        if isinstance(value, str):
            return value.ljust(8).encode()
        return struct.pack("<d" if isinstance(value, float) else "<q", value)

    words = []
    for record in records:
        padding = [0] * (-(len(words) + 2) % 512) if record[0] == 2001 else []
        words += map(word, (len(record) + len(padding) + 1, *record, *padding))
    mark = struct.pack("<i", 4096)
    return b"".join(mark + b"".join(words[at : at + 512]) + mark for at in range(0, len(words), 512))


def fil(stress, labels=LABELS):
    return ascii_fil(fil_records(stress, labels))


def frd(stress, labels=LABELS):
    text = "    1C\n    2C" + f"{8:30d}{1:38d}\n"
    text += "".join(f" -1{n:10d}{x:12.5E}{y:12.5E}{z:12.5E}\n" for n, (x, y, z) in zip(labels, CUBE, strict=True))
    text += f" -3\n    3C{1:30d}{1:38d}\n -1{1:10d}{1:5d}{0:5d}{1:5d}\n -2{''.join(f'{n:10d}' for n in labels)}\n -3\n"
    for k, frame in enumerate(np.swapaxes(stress, 0, 1), 1):
        text += (
            f"    1PSTEP{k:26d}{k:12d}{1:12d}\n  100CL  10{k}{k:12.5E}{8:12d}{0:22d}{k:5d}{1:12d}\n -4  STRESS  "
            "    6    1\n"
        )
        text += "".join(f" -5  S{name:7}    1    4    1    1\n" for name in ("XX", "YY", "ZZ", "XY", "YZ", "ZX"))
        text += (
            "".join(f" -1{n:10d}{''.join(f'{v:12.5E}' for v in row)}\n" for n, row in zip(labels, frame, strict=True))
            + " -3\n"
        )
    return text + " 9999\n"


def cdb(labels=LABELS):
    nodes = "".join(
        f"{n:9d}{0:9d}{0:9d}" + "".join(f"{v:20.12E}" for v in p) + "\n" for n, p in zip(labels, CUBE, strict=True)
    )
    element = "".join(f"{v:9d}" for v in (1, 1, 1, 1, 0, 0, 0, 0, 8, 0, 1, *labels))
    return textwrap.dedent("""\
        /PREP7
        ET,1,185
        NBLOCK,6,SOLID,{top},8
        (3i9,6e20.13)
        {nodes}N,R5.3,LOC,       -1,
        EBLOCK,19,SOLID,1,1
        (19i9)
        {element}
               -1
        """).format(top=max(labels), nodes=nodes, element=element)


def brick_grid(*axes):
    """Points and hexahedra over the product of three coordinate lists."""
    index = np.arange(np.prod([len(axis) for axis in axes])).reshape([len(axis) for axis in axes])
    cells = [index[i : i - 1 or None, j : j - 1 or None, k : k - 1 or None].ravel() for i, j, k in CUBE.astype(int)]
    return np.array(list(itertools.product(*axes)), float), np.column_stack(cells)
