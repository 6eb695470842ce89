"""Where a map goes: a file, a window, a notebook's widget or a still picture."""

import importlib.util
import io
import os
import sys
from dataclasses import dataclass, fields
from os import PathLike
from pathlib import Path
from typing import Any

from ..errors import InputError, suggestion
from ..files import replacing
from ..result import Result
from .opengl import ADVICE, can_draw


@dataclass(frozen=True, repr=False)
class Picture:
    """A PNG, which a notebook shows."""

    png: bytes

    def save(self, path: str | PathLike[str]) -> None:
        with replacing(Path(path)) as temporary:
            temporary.write_bytes(self.png)

    def _repr_png_(self) -> bytes:
        return self.png


def has_screen() -> bool:
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def _in_jupyter() -> bool:
    return "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


def plot(
    result: Result,
    criterion: Any,
    quantity: str,
    screenshot: str | PathLike[str] | None = None,
    interactive: bool | None = None,
    **options: Any,
) -> Any:
    import pyvista as pv

    from .maps import Style, draw

    known = [entry.name for entry in fields(Style)]
    for name in options.keys() - known:
        raise InputError(f"plot has no option {name!r}. {suggestion(name, [*known, 'screenshot', 'interactive'])}")
    labels = [result.label(name) for name in (criterion if isinstance(criterion, list | tuple) else [criterion])]
    if not labels:
        raise InputError("The list of criteria to draw is empty. Name at least one.")
    if not can_draw():
        raise InputError(ADVICE)
    notebook = _in_jupyter()
    possible = importlib.util.find_spec("trame") is not None if notebook else has_screen()
    if interactive and not possible:
        raise InputError("An interactive map needs a screen or, in Jupyter, the extra 'notebook'. Use screenshot=.")
    live = screenshot is None and (possible and not pv.OFF_SCREEN if interactive is None else interactive)
    with pv.vtk_verbosity("off"):
        window = {"off_screen": not live or notebook, "notebook": live and notebook}
        plotter = draw(result, labels, quantity.lower(), Style(**options), **window)
        if live:
            return plotter.show(jupyter_backend="trame", return_viewer=True) if notebook else plotter.show()
        picture = _still(plotter)
    if screenshot is not None:
        picture.save(screenshot)
    return picture


def _still(plotter: Any) -> Picture:
    from matplotlib.image import imsave

    stream = io.BytesIO()
    try:
        plotter.disable_anti_aliasing()  # it is most of the time where OpenGL is software
        imsave(stream, plotter.screenshot(), format="png", pil_kwargs={"compress_level": 3})
    finally:
        plotter.close()
    return Picture(stream.getvalue())
