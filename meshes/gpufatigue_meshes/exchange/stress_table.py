"""Tables of results: Workbench text exports, Abaqus CSV reports, and users' own CSV and Excel files."""

import functools
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..source import Frame, Options, Piece, Source, supplied
from ..text import units
from ..text.encodings import content, labels, number, numbers
from ..text.headers import Meaning, component_in_file_name, meaning, role, split_unit
from ..text.table import Table, is_number, read_table

ASK_ORDER = "Say what the value columns are, in their order, with columns='xx yy zz xy yz xz' (--columns)."


def _is_header(names: Sequence[str]) -> bool:
    found = [entry for name in names if role(name) is None and (entry := meaning(name))]
    located = any(role(name) for name in names)
    return (
        len(names) > 1
        and any(entry.component or (entry.unit and len(names) <= 12) or located for entry in found)
        and (located or len(found) > 1 or bool(found[0].unit and " " in names[0]))
    )


def read(path: Path, options: Options) -> Source:
    def is_header(names: Sequence[str]) -> bool:
        return _is_header(names) or (bool(options.meanings(path)) and len(names) > 1 and any(map(role, names)))

    wanted = "stress components (such as sxx, S11 or 'Normal Stress (MPa)'; an equivalent stress is not enough)"
    table = read_table(path, is_header, wanted, options.decimal)
    roles: dict[str, int] = {}
    for index, name in enumerate(table.names):
        if (found := role(name)) and roles.setdefault(found, index) != index and found in ("node", "element"):
            raise InputError.at(path, table.header_line, f"has two {found} columns. Remove one.")
    values = _value_columns(table, roles, options)
    if not roles.keys() & {"node", "element"} and 0 not in (*roles.values(), *values):
        if not roles.keys() & {"step", "frame", "time"} and any(entry.unit for entry in values.values()):
            roles["node"] = 0  # Workbench, in a language whose word for it is not listed
        elif len(set(table.text(0))) > 1 and table.names[0]:
            raise InputError.at(
                path, table.header_line, f"it is unclear what column {table.names[0]!r} is. Name it node, step or time."
            )
    source = Source(path, "table")
    if "x" in roles and (unit := units.known(split_unit(table.names[roles["x"]])[1], units.LENGTH)):
        source.length_unit = unit
    columns = [(entry, table.numbers(index, gaps=True)) for index, entry in values.items()]
    located = {
        key: labels(path, table.numbers(roles[key]), key) for key in ("node", "element", "point") if key in roles
    }
    coordinates = None
    if "x" in roles and "y" in roles:
        coordinates = np.column_stack(
            [table.numbers(roles[axis]) if axis in roles else np.zeros(len(table.lines)) for axis in "xyz"]
        )
    if not located and coordinates is not None:
        import pandas as pd

        located["node"] = pd.MultiIndex.from_arrays(list(coordinates.T)).factorize()[0] + 1
        source.notes.append("The table has no node labels: its points are numbered as they first appear.")
    if not located:
        return _single_point(source, table, roles, columns)

    def pieces(rows: np.ndarray) -> list[Piece]:
        return [
            Piece(
                [(entry, column[part]) for entry, column in columns],
                **{f"{name}s": found[part] for name, found in located.items()},
                instance=key.get("instance", ""),
                side=key.get("side", ""),
                coordinates=None if coordinates is None else coordinates[part],
                path=path,
                line=functools.partial(int, table.lines[part[0]]),
            )
            for key, part in _groups(table, roles, ("instance", "side"), rows)
        ]

    for key, rows in _in_time_order(
        _groups(table, roles, ("job", "step", "frame", "time"), np.arange(len(table.lines))), table
    ):
        label = key.get("frame", "")
        timed = re.search(r"Time\s*=\s*(\S+)", label, re.I)
        stamp = key.get("time", timed[1] if timed else label or key.get("step", ""))
        time = _value(table, stamp)
        frame = Frame(
            functools.partial(pieces, rows),
            supplied(values.values()),
            key.get("step", ""),
            time,
            label,
            key.get("job", ""),
        )
        frame.modal = bool(re.match(r"mode\s", label, re.I))
        source.frames.append(frame)
    return source


def _value(table: Table, text: str) -> float | None:
    try:
        return number(text.replace(",", ".") if table.decimal == "," else text) if is_number(text) else None
    except ValueError:
        return None


def _value_columns(table: Table, roles: dict[str, int], options: Options) -> dict[int, Meaning]:
    path, others = table.path, [k for k, name in enumerate(table.names) if role(name) is None]
    found = {k: entry for k in others if (entry := meaning(table.names[k]))}
    named = {k: entry for k, entry in found.items() if entry.component}
    if not named and (given := options.meanings(path)):
        places = list(found) or others
        if len(given) != len(places):
            raise InputError.at(
                path, table.header_line, f"has {len(places)} value columns, and columns names {len(given)}. {ASK_ORDER}"
            )
        named = {
            k: found.get(k, entry)._replace(component=entry.component) for k, entry in zip(places, given, strict=True)
        }
    elif not named and len(found) == 1 and (along := component_in_file_name(path.stem)):
        named = {k: entry._replace(component=along) for k, entry in found.items()}
    if not named:
        listed = ", ".join(repr(table.names[k]) for k in found)
        fix = "A history needs all six components: export one file for each, named for it (sx, sy, sz, sxy, syz, sxz)."
        raise InputError.at(path, table.header_line, f"the header names no direction for {listed}. {fix} {ASK_ORDER}")
    if "job" in roles or any(re.fullmatch(r"\w+-\w+\d\d", table.names[k]) for k in named):
        named = {k: entry._replace(engineering=True) for k, entry in named.items()}
    for k, entry in named.items():
        shear = re.search("shear|schub|scher|cisaill|cortante|taglio", table.names[k], re.I)
        if (
            entry.component
            and (shear or re.search("normal", table.names[k], re.I))
            and bool(shear) == (entry.component[0] == entry.component[1])
        ):
            raise InputError.at(
                path,
                table.header_line,
                f"{table.names[k]!r} cannot be component {entry.component}. Check the file's name.",
            )
    stresses = [entry.component for entry in named.values() if entry.quantity == "stress"]
    if len(set(stresses)) < len(stresses) and len(stresses) != 9:
        raise InputError.at(
            path, table.header_line, "names a stress component twice. Remove or rename one of the columns."
        )
    return named


def _groups(
    table: Table, roles: dict[str, int], by: Sequence[str], rows: np.ndarray
) -> list[tuple[dict[str, str], np.ndarray]]:
    """The rows that agree in those columns, in order of first appearance."""
    import pandas as pd

    present, codes = [key for key in by if key in roles], np.zeros(len(rows), np.int64)
    spelt = {}
    for key in present:
        raw, distinct = pd.factorize(table.cells[roles[key]][rows])
        texts = [cell.strip() if isinstance(cell, str) else f"{cell:.15g}" for cell in distinct]
        same = [text.casefold() if (value := _value(table, text)) is None else repr(value) for text in texts]
        spelt[key] = (raw, texts)
        codes = pd.factorize(codes * len(texts) + pd.factorize(np.array(same, dtype=object))[0][raw])[0]
    order = np.argsort(codes, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
    return [({key: texts[raw[part[0]]] for key, (raw, texts) in spelt.items()}, rows[part]) for part in parts]


def _in_time_order(
    groups: list[tuple[dict[str, str], np.ndarray]], table: Table
) -> list[tuple[dict[str, str], np.ndarray]]:
    keys = [[_value(table, text) for text in key.values()] for key, _ in groups]
    if any(value is None for key in keys for value in key):
        return groups
    return [groups[k] for k in sorted(range(len(groups)), key=lambda k: np.array(keys[k], float).tolist())]


def _single_point(
    source: Source, table: Table, roles: dict[str, int], columns: list[tuple[Meaning, np.ndarray]]
) -> Source:
    clocks = [roles[key] for key in ("step", "frame", "time") if key in roles and is_number(table.cells[roles[key]][0])]
    keys = [table.numbers(k) for k in clocks] or [np.arange(len(table.lines), dtype=float)]
    order = np.lexsort(keys[::-1])
    source.step_times = keys[-1][order]
    piece = Piece(
        [(entry, column[order]) for entry, column in columns],
        np.arange(len(order)),
        path=table.path,
        line=lambda: table.header_line,
    )
    source.frames = [Frame(lambda: [piece], supplied(entry for entry, _ in columns))]
    source.notes.append("The table has no node column: it is the history of a single point, a row a step.")
    return source


def read_bare(path: Path, options: Options) -> Source:
    """Numbers with no header: a label (or, for one point's history, nothing) and the columns the user names."""
    if (given := options.meanings(path)) is None:
        raise InputError.at(path, 1, f"has no header, so the order of its columns is unknown. {ASK_ORDER}")
    data = content(path)
    if re.search(rb"[,;]", data[:2000]):
        raise InputError.at(
            path, 1, "is a table without a header. Add a first row such as: node,sxx,syy,szz,sxy,syz,sxz"
        )
    rows = numbers(path, 0, len(data), None)
    extra = rows.shape[1] - len(given)
    if extra not in (0, 1):
        raise InputError.at(
            path, 1, f"has {rows.shape[1]} columns, and columns names {len(given)}. Name all but the node label."
        )
    nodes = labels(path, rows[:, 0], "node", 1) if extra else np.arange(len(rows))
    piece = Piece(list(zip(given, rows[:, extra:].T, strict=True)), nodes, path=path)
    times = None if extra else np.arange(len(rows), dtype=float)
    return Source(path, "table without a header", frames=[Frame(lambda: [piece], supplied(given))], step_times=times)
