"""The compiled ANSYS libraries run in a process of their own, so that a crash in them becomes an error message."""

import os
import pickle
import subprocess
import sys
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, TypeVarTuple

from ..errors import InputError

WORKER = [sys.executable, "-m", "gpufatigue_meshes.ansys.worker"]

_Arguments = TypeVarTuple("_Arguments")
_Answer = TypeVar("_Answer")


class Isolated:
    """Calls functions of ``worker.py`` on one file."""

    def __init__(self, path: Path, advice: str) -> None:
        self._path = path
        self._advice = advice
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "PYTHONSAFEPATH": "1"}
        self._process = subprocess.Popen(
            WORKER, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment
        )
        weakref.finalize(self, _stop, self._process)

    def __call__(self, function: Callable[[str, *_Arguments], _Answer], *arguments: *_Arguments) -> _Answer:
        requests = self._process.stdin
        answers = self._process.stdout
        assert requests is not None and answers is not None  # both are pipes
        try:
            pickle.dump((function.__name__, str(self._path), *arguments), requests)
            requests.flush()
            succeeded, answer = pickle.load(answers)
        except (EOFError, OSError, pickle.UnpicklingError):
            succeeded, answer = False, f"the reading library crashed with exit code {self._process.wait()}"
        if not succeeded:
            raise InputError.at(self._path, None, f"cannot be read: {answer}. {self._advice}")
        return answer


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.communicate()
