"""Running the same code in this checkout and in a release, each in a process of its own."""

import contextlib
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path

RELEASE = "5dc2e6b"
CHECKOUT = Path(__file__).parents[1]


@contextlib.contextmanager
def unpacked_release() -> Iterator[Path | None]:
    """A temporary folder, or None outside a checkout that has the release."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=CHECKOUT, capture_output=True)
    if archive.returncode:
        yield None
        return
    with tempfile.TemporaryDirectory() as folder:
        tarfile.open(fileobj=BytesIO(archive.stdout)).extractall(folder, filter="data")
        yield Path(folder)


def run_in(folder: Path, code: str, *arguments: str) -> str:
    """What the code prints, with the packages of that folder."""
    packages = os.pathsep.join(str(folder / inner) for inner in (".", "backends", "meshes"))
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.check_output(command, cwd=folder, env=os.environ | {"PYTHONPATH": packages}, text=True)
