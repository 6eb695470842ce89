"""Writes ANSYS results files after fdresu.inc. It shares no code with the reader."""

import itertools
import struct
from dataclasses import dataclass, field

import numpy as np

_TYPE_FLAGS = {"<f8": 0x00, "<f4": 0x40, "<i4": 0x80, "<i2": 0xC0}
_TABLE_PLACES = {"stress": 2, "elastic": 5, "plastic": 6, "creep": 7, "thermal": 8, "angles": 9}
_CORNERS = {180: 2, 188: 2, 181: 4, 281: 4, 182: 4, 183: 4, 187: 4, 154: 4}
_CAPACITY = 100  # sets


@dataclass
class Element:
    nodes: list
    type: int = 185
    material: int = 1
    options: dict = field(default_factory=dict)  # KEYOPTs by number
    axes: int = 0
    section: int = 1
    label: int | None = None


@dataclass
class Set:
    """``results`` has, for each element, its records by name, or None."""

    results: list | None
    time: float | None = None
    displacement: np.ndarray | None = None  # a row for each node, or for each of ``displaced_nodes``
    displaced_nodes: list | None = None
    killed: list | None = None
    imaginary: bool = False
    harmonic_index: int = 0
    other_mesh: bool = False


def _frame(flags, data):
    data += bytes(-len(data) % 4)
    return struct.pack("<iI", len(data) // 4, flags << 24) + data + struct.pack("<i", len(data) // 4)


def _windows(values):
    """Runs of equal values, lone values, and stretches of different ones."""
    windows = []
    for is_stored, places in itertools.groupby(range(len(values)), lambda place: values[place] != 0):
        places = list(places)
        run = values[places]
        if not is_stored:
            continue
        if len(run) == 1 and places[0] > 0:
            windows.append(struct.pack("<i", places[0]) + run.tobytes())
        elif len(run) > 1 and (run == run[0]).all():
            windows.append(struct.pack("<ii", -places[0], -len(run)) + run[:1].tobytes())
        else:
            windows.append(struct.pack("<ii", -places[0], len(run)) + run.tobytes())
    return struct.pack("<i", len(windows)) + b"".join(windows)


def record(values, dtype, packing="plain"):
    """With "sparse", short records are bit-sparse and long ones window-sparse, as ANSYS has it."""
    values = np.asarray(values, dtype)
    flags = _TYPE_FLAGS[dtype]
    if packing == "groups":
        groups = [values[:, at : at + 3] for at in range(0, values.shape[1], 3)]
        head = np.array([values.size, len(groups), *(group.shape[1] for group in groups)], "<i4").tobytes()
        return _frame(flags | 0x18, head + b"".join(_windows(group.ravel()) for group in groups))
    values = values.ravel()
    if packing == "zlib":
        return _frame(flags | 0x20, values.tobytes())
    if packing in ("sparse", "bits") and len(values) <= 32:
        mask = sum(1 << place for place in np.flatnonzero(values).tolist())
        return _frame(flags | 0x08, struct.pack("<iI", len(values), mask) + values[values != 0].tobytes())
    if packing in ("sparse", "windows"):
        return _frame(flags | 0x10, struct.pack("<i", len(values)) + _windows(values))
    return _frame(flags, values.tobytes())


def _header(length, items):
    values = np.zeros(length, "<i4")
    for place, value in items.items():
        values[place : place + np.size(value)] = value
    return record(values, "<i4")


def _text(text, words):
    return np.frombuffer(text.ljust(4 * words).encode(), ">i4")


def _indexed(records):
    """A table of 64-bit pointers from its own start, then the records. An empty one has the pointer 0."""
    lengths = np.array([len(entry) // 4 for entry in records])
    pointers = np.where(lengths > 0, 2 * len(records) + 3 + np.cumsum(lengths) - lengths, 0)
    return record(pointers.astype("<i8").view("<i4"), "<i4") + b"".join(records)


@dataclass
class Rst:
    points: np.ndarray
    elements: list
    sets: list
    labels: list | None = None
    node_angles: np.ndarray | None = None
    components: dict = field(default_factory=dict)  # name: (1 for nodes or 2 for elements, packed labels)
    units: int = -1
    analysis: int = 0
    large_rotation: bool = False
    packing: str = "plain"
    precision: str = "<f4"
    principals: bool = False
    job: str = "file"
    whole_node_count: int | None = None
    processes: int = 1
    is_leading_part: bool = False
    sector: tuple | None = None  # the number of sectors, and the last node and element of the base sector
    solved_at: int = 120000
    extrapolated: bool = True

    def write(self, path):
        labels = np.arange(1, len(self.points) + 1) if self.labels is None else np.array(self.labels)
        element_labels = [element.label or number for number, element in enumerate(self.elements, 1)]
        sectors, last_node, last_element = self.sector or (1, 0, 0)
        with open(path, "wb") as stream:

            def put(data):
                stream.write(data)
                return (stream.tell() - len(data)) // 4

            put(
                _header(
                    100, {0: 12, 4: self.units, 9: _text("24.2", 1), 11: _text(" " * 56, 14), 30: _text(self.job, 68)}
                )
            )
            header = put(_header(80, {}))
            put(record([1, 2, 3], "<i4"))
            nodes = put(record(labels[::-1], "<i4"))  # the order of the solver is not that of the labels
            elements = put(record(element_labels, "<i4"))
            index = put(record(np.zeros(2 * _CAPACITY), "<i4"))
            times = [entry.time or number for number, entry in enumerate(self.sets, 1)]
            time_table = put(record(np.pad(times, (0, _CAPACITY - len(times))), "<f8"))
            steps = [(1, number, number) for number in range(1, len(times) + 1)]
            step_table = put(record(np.pad(np.ravel(steps), (0, 3 * (_CAPACITY - len(times)))), "<i4"))
            indices = put(record([entry.harmonic_index for entry in self.sets], "<i4"))
            geometry = stream.tell() // 4
            put(self._geometry(geometry, labels, element_labels))
            encoded = {}
            starts = []
            for number, entry in enumerate(self.sets, 1):
                if entry.results is not None and id(entry.results) not in encoded:
                    encoded[id(entry.results)] = _indexed([self._element_results(own) for own in entry.results])
                starts.append(put(self._set(entry, number, geometry, labels, encoded.get(id(entry.results)))))
            end = stream.tell() // 4
            stream.seek(4 * index)
            put(record(np.pad(starts, (0, 2 * _CAPACITY - len(starts))), "<i4"))
            stream.seek(4 * header)
            counts = [12, labels.max(), len(labels), _CAPACITY, 3, max(element_labels), len(element_labels)]
            items = {0: counts, 7: [self.analysis, len(times), end, index, time_table, step_table, elements, nodes]}
            items |= {15: [geometry, indices], 18: last_element, 20: sectors, 22: end, 31: last_node}
            items |= {34: self.large_rotation, 35: 0x448, 39: 0 if self.principals else 1 << 26}
            items |= {48: [self.whole_node_count or len(labels), nodes * self.is_leading_part], 58: self.processes}
            put(_header(80, items))
        return path

    def _geometry(self, start, labels, element_labels):
        small = "plain" if self.packing == "zlib" else self.packing
        keys = [(element.type, tuple(element.options.items()), len(element.nodes)) for element in self.elements]
        references = {key: number for number, key in enumerate(dict.fromkeys(keys), 1)}
        descriptions = []
        for (number, options, node_count), reference in references.items():
            items = {0: reference, 1: number, 60: node_count, 62: node_count, 93: _CORNERS.get(number, 8)}
            descriptions.append(_header(200, items | {1 + option: value for option, value in options}))
        types = record(len(references) + 3 + 203 * np.arange(len(references)), "<i4") + b"".join(descriptions)
        angles = np.zeros((len(labels), 3)) if self.node_angles is None else self.node_angles
        nodes = b"".join(record(row, "<f8", small) for row in np.column_stack([labels, self.points, angles]))
        elements = _indexed(
            [
                record(
                    [own.material, references[key], 1, own.section, own.axes, 0, 0, 0, label, 0, *own.nodes],
                    "<i4",
                    small,
                )
                for own, key, label in zip(self.elements, keys, element_labels, strict=True)
            ]
        )
        components = b"".join(
            record([kind, *_text(name, 8), *packed], "<i4", small) for name, (kind, packed) in self.components.items()
        )
        at_types, at_nodes, at_elements, at_components = (
            start + 83 + np.cumsum([0, len(types), len(nodes), len(elements)]) // 4
        )
        items = {1: len(references), 3: [len(labels), len(keys)], 18: 200, 20: at_types, 26: at_nodes, 28: at_elements}
        items |= {48: len(self.components), 50: at_components if components else 0}
        return _header(80, items) + types + nodes + elements + components

    def _set(self, entry, number, geometry, labels, element_results):
        items = {
            0: [number, len(self.elements), len(labels)],
            4: [1, number],
            15: self.extrapolated,
            18: entry.imaginary,
        }
        items |= {93: [self.solved_at, 1240101], 148: geometry + entry.other_mesh}
        body = record(np.zeros(100), "<f8")
        items[19] = [3, 1, 2, 3]
        if entry.displacement is not None:
            width = entry.displacement.shape[1]
            items |= {19: [width, *range(1, width + 1)], 104: 203 + len(body) // 4}
            packing = "groups" if self.packing == "sparse" and width > 3 else self.packing
            if entry.displaced_nodes is None:
                body += record(entry.displacement[::-1], "<f8", packing)
            else:
                places = [labels[::-1].tolist().index(node) + 1 for node in entry.displaced_nodes]
                body += record(entry.displacement, "<f8", packing) + record(places, "<i4")
        if entry.killed:
            items[122] = [len(entry.killed), 203 + len(body) // 4]
            body += record(entry.killed, "<i4")
        if element_results:
            at_results = 203 + len(body) // 4
            has_stress = any(own and "stress" in own for own in entry.results)
            items |= {11: at_results, 118: at_results, 146: 0x448 if has_stress else 0x10}
        return _header(200, items) + body + (element_results or b"")

    def _element_results(self, records):
        if records is None:
            return b""
        is_short = self.packing in ("sparse", "bits")
        table = np.zeros(26, int)
        body = b""
        for name, values in records.items():
            if np.any(values):
                table[_TABLE_PLACES[name]] = 29 + len(body) // 4
                body += record(values, self.precision, self.packing)
            else:
                table[_TABLE_PLACES[name]] = -np.size(values)
        if not is_short:
            return record(table, "<i4") + body
        table[table > 0] -= 29 - len(record(table, "<i2", "bits")) // 4
        return record(table, "<i2", "bits") + body
