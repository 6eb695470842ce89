"""What the painter's process runs: it reads the path of a result from its input, and draws the maps into a folder."""

import gc
import os
import sys
from pathlib import Path


def paint(folder: Path) -> None:
    gc.disable()  # before VTK is imported: the process is short, and collecting would only slow it
    from ..result import load
    from ..views import maps, opengl, report

    maps.warm_up()
    opengl.confirm()
    saved_result = os.fsdecode(sys.stdin.buffer.read())  # waits until the analysis is done
    for label, picture in report.maps_of(load(saved_result)).items():
        picture.save(folder / f"{label}.png")
    os._exit(0)  # taking VTK down in order is slow, and nothing is left to write


if __name__ == "__main__":
    paint(Path(sys.argv[1]))
