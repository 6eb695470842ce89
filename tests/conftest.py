import atexit
import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

from gpufatigue_backends import Backend, BackendError, choice, get_backend
from support import emulator

os.environ.setdefault("PYVISTA_OFF_SCREEN", "true")
if "JAX_COMPILATION_CACHE_DIR" not in os.environ:  # not in the home folder; workers and subprocesses share it
    os.environ["JAX_COMPILATION_CACHE_DIR"] = tempfile.mkdtemp(prefix="gpufatigue-jax-")
    atexit.register(shutil.rmtree, os.environ["JAX_COMPILATION_CACHE_DIR"], ignore_errors=True)
settings.register_profile("seeded", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("seeded")
if not emulator.why_not():
    emulator.install()  # before any test imports CuPy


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
def emulated_gpu():
    """The real CuPy on an emulated card, which is there for one test."""
    if reason := emulator.why_not():
        pytest.skip(reason)
    with emulator.install().plugged_in() as device:
        yield device


@pytest.fixture(params=["numpy", "numba", "jax", "strict", "cuda-on-host", "cupy"])
def backend(request):
    """Every backend. ``cupy`` is a real device, and runs wherever there is one."""
    if request.param == "strict":
        return Backend("float32", pytest.importorskip("array_api_strict"))
    if request.param == "cuda-on-host":
        request.getfixturevalue("emulated_gpu")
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
