"""The compiled ANSYS libraries run in a process of their own, so that a crash in them becomes an error message."""

import os
import pickle
import subprocess
import sys
import weakref
from pathlib import Path
from typing import Any

from ..errors import InputError

WORKER = [sys.executable, "-m", "gpufatigue_meshes.ansys.worker"]


class Isolated:
    """Calls functions of ``worker.py`` on one file."""

    def __init__(self, path: Path, advice: str) -> None:
        self._path, self._advice = path, advice
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "PYTHONSAFEPATH": "1"}
        self._process: Any = subprocess.Popen(
            WORKER, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment
        )
        weakref.finalize(self, _stop, self._process)

    def __call__(self, function: str, *arguments: Any) -> Any:
        try:
            pickle.dump((function, str(self._path), *arguments), self._process.stdin)
            self._process.stdin.flush()
            succeeded, answer = pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            succeeded, answer = False, f"the reading library crashed with exit code {self._process.wait()}"
        if not succeeded:
            raise InputError.at(self._path, None, f"cannot be read: {answer}. {self._advice}")
        return answer


def _stop(process: Any) -> None:
    process.kill()
    process.communicate()
