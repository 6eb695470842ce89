"""A second process that draws the maps. It loads VTK while the analysis runs, and if OpenGL fails, it alone dies."""

import contextlib
import gc
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from ..views.showing import Picture


@contextlib.contextmanager
def painter() -> Iterator[Callable[[Path], Callable[[], dict[str, Picture]]]]:
    """Yields a function that orders the maps of a saved result, and returns another that waits for them."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-P", "-m", __name__, folder]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

        def order(path: Path) -> Callable[[], dict[str, Picture]]:
            with contextlib.suppress(OSError), process.stdin as pipe:  # type: ignore[union-attr]
                pipe.write(bytes(path))
            return collect

        def collect() -> dict[str, Picture]:
            paths = [] if process.wait() else Path(folder).glob("*.png")
            return {path.stem: Picture(path.read_bytes()) for path in paths}

        try:
            yield order
        finally:
            process.kill()
            process.wait()


def _paint(folder: Path) -> None:
    gc.disable()
    from ..result import load
    from ..views import maps, opengl, report

    maps.warm_up()
    opengl.confirm()
    for label, picture in report.maps_of(load(os.fsdecode(sys.stdin.buffer.read()))).items():
        picture.save(folder / f"{label}.png")
    os._exit(0)  # taking VTK down in order is slow, and nothing is left to write


if __name__ == "__main__":
    _paint(Path(sys.argv[1]))
