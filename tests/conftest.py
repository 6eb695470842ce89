import os
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from gpufatigue_backends import Backend, BackendError, choice, get_backend

os.environ.setdefault("PYVISTA_OFF_SCREEN", "true")
settings.register_profile("seeded", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def shared():
    """Finds a third-party file. They are not part of the project; GPUFATIGUE_DATA names their folder."""
    folder = Path(os.environ.get("GPUFATIGUE_DATA", Path(__file__).parents[2] / "shared"))

    def find(name):
        return folder / name if (folder / name).exists() else pytest.skip(f"{name} is not in GPUFATIGUE_DATA")

    return find


@pytest.fixture
def opengl():
    from gpufatigue.views.opengl import ADVICE, can_draw

    if not can_draw():
        pytest.skip(ADVICE)


@pytest.fixture
def fake_gpu(monkeypatch):
    """The stand-in for CuPy, in place for one test."""
    from support import fake_cupy

    if not shutil.which("g++"):
        pytest.skip("the host build of the CUDA source needs g++")
    module = "gpufatigue_backends.cuda.backend"
    monkeypatch.setitem(sys.modules, "cupy", fake_cupy)
    for name, value in {"launches": [], "downloads": [], "upload_threads": set()}.items():
        monkeypatch.setattr(fake_cupy.state, name, value)
    sys.modules.pop(module, None)
    choice._named.cache_clear()
    yield fake_cupy
    sys.modules.pop(module, None)
    choice._named.cache_clear()


@pytest.fixture(params=["numpy", "numba", "jax", "strict", "cuda-on-host", "cupy"])
def backend(request):
    """Every backend. ``cupy`` is a real device, and runs wherever there is one."""
    if request.param == "strict":
        return Backend("float32", pytest.importorskip("array_api_strict"))
    if request.param == "cuda-on-host":
        request.getfixturevalue("fake_gpu")
        return get_backend("cupy")
    try:
        return get_backend(request.param)
    except BackendError as reason:
        if "self-check" in str(reason) or (request.param == "cupy" and choice._has_driver() and "cupy" in sys.modules):
            raise
        pytest.skip(f"{request.param} is not available here")


@pytest.fixture
def cli(capsys):
    """Runs the command in this process, and gives its exit code and all that it printed."""
    from gpufatigue.cli import main

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, "".join(capsys.readouterr())

    return run
