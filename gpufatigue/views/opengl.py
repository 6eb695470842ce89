"""Whether this machine can draw. VTK crashes the process where it cannot, so another process tries first."""

import functools
import subprocess
import sys

_TRIAL = """
import vtkmodules.vtkRenderingOpenGL2
from vtkmodules.vtkRenderingCore import vtkRenderWindow
window = vtkRenderWindow()
window.SetOffScreenRendering(1)
window.SetSize(8, 8)
window.Render()
raise SystemExit(not window.GetInitialized())
"""
ADVICE = "No maps can be drawn, since OpenGL is missing. On Debian or Ubuntu: apt install libosmesa6 (or libegl1)."
_has_drawn = False


@functools.cache
def start_trial() -> "subprocess.Popen[bytes]":
    """Call this early, and the answer is ready when it is needed."""
    return subprocess.Popen([sys.executable, "-P", "-c", _TRIAL], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def confirm() -> None:
    """For a process that has drawn already, and so needs no trial."""
    global _has_drawn
    _has_drawn = True


def can_draw() -> bool:
    return _has_drawn or start_trial().wait() == 0
