"""A second process that draws the maps. It loads VTK while the analysis runs, and if OpenGL fails, it alone dies."""

import contextlib
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ..views.picture import Picture


class Painter:
    """The handle on that process, which takes one order."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        command = [sys.executable, "-P", "-m", f"{__package__}.painter_process", str(folder)]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )

    def order(self, saved_result: Path) -> None:
        """Have the maps of a result.vtu drawn, without waiting for them."""
        pipe = self._process.stdin
        if pipe is not None:
            with contextlib.suppress(OSError), pipe:  # the process may have died already
                pipe.write(bytes(saved_result))

    def collect(self) -> dict[str, Picture]:
        """Wait for the maps, by label. There are none if the process failed."""
        if self._process.wait() != 0:
            return {}
        return {path.stem: Picture(path.read_bytes()) for path in self._folder.glob("*.png")}

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()


@contextlib.contextmanager
def start_painter() -> Iterator[Painter]:
    with tempfile.TemporaryDirectory() as folder:
        painter = Painter(Path(folder))
        try:
            yield painter
        finally:
            painter.stop()
