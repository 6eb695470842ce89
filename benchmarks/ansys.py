"""A generated .rst of a million nodes, beside ansys-mapdl-reader where that is installed."""

import importlib.util
import tempfile
import time
from pathlib import Path

import numpy as np

from gpufatigue_meshes.assembly.job import Reading
from gpufatigue_meshes.options import Options
from tests.support.rst_writer import Element, Rst, Set
from tests.support.writers import brick_grid

from .isolated import isolated

SIDE = 100
FRAMES = 8


def write(path):
    """SOLID185 with stress and elastic strain, packed as ANSYS does by default. The set CORNER has 1% of the nodes."""
    points, cells = brick_grid(*[np.arange(SIDE)] * 3)
    tensors = np.random.default_rng(0).normal(0, 100, (1000, 8, 7))
    patterns = [{"stress": own[:, :6], "elastic": own / 2e5, "angles": np.zeros(3)} for own in tensors]
    results = [patterns[number % len(patterns)] for number in range(len(cells))]
    elements = [Element(nodes) for nodes in (cells + 1).tolist()]
    components = {"CORNER": (1, [1, -len(points) // 100])}
    Rst(points, elements, [Set(results)] * FRAMES, components=components, units=6, packing="bits").write(path)


def timed(open_file, frame_count):
    """Seconds to open the file, and the median of those for a frame. The first frame counts as part of opening."""
    start = time.perf_counter()
    read_frame = open_file()
    marks = []
    for index in range(frame_count):
        read_frame(index)
        marks.append(time.perf_counter())
    return marks[0] - start, np.median(np.diff(marks))


def ours(path, frame_count, sets=None):
    return timed(lambda: Reading([path], Options(sets=sets)).frame, frame_count)


def library(path, frame_count):
    from ansys.mapdl.reader.rst import Result

    def open_file():
        result = Result(path)
        return lambda index: (result.nodal_stress(index), result.nodal_elastic_strain(index))

    return timed(open_file, frame_count)


def rows():
    yield ["reader", "frames", "open and first frame (s)", "a further frame (s)", "peak memory (GB)"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file.rst")
        isolated(write, path)
        runs = [("gpufatigue", ours, 3), ("gpufatigue", ours, FRAMES), ("gpufatigue, 1% set", ours, FRAMES, "CORNER")]
        if importlib.util.find_spec("ansys"):
            runs.append(("ansys-mapdl-reader", library, FRAMES))
        for name, read, frame_count, *sets in runs:
            (opening, frame), memory = isolated(read, path, frame_count, *sets)
            yield [name, frame_count, f"{opening:.1f}", f"{frame:.2f}", f"{memory:.2f}"]
