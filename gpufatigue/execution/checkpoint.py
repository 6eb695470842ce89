"""Finished blocks of nodes on disk, so that a run that was stopped can go on."""

import hashlib
import inspect
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from gpufatigue_backends import to_host

from ..assessment.chunk import Job
from ..assessment.evaluate import Columns
from ..errors import InputError
from ..files import check_version, replacing
from ..version import __version__

FORMAT_VERSION = 1
MANIFEST = "checkpoint.json"


def fingerprints(job: Job, block: int) -> dict[str, str]:
    """Of the numbers themselves, wherever they came from."""

    def digest(parts: Any) -> str:
        total = hashlib.sha256()
        for part in parts:
            array = hasattr(part, "shape") and part.shape
            total.update(np.ascontiguousarray(to_host(part)).data if array else repr(part).encode())
        return total.hexdigest()

    def source(criterion: Any) -> str:
        try:
            return "" if type(criterion).__module__.startswith("gpufatigue.") else inspect.getsource(type(criterion))
        except (OSError, TypeError):
            return type(criterion).__qualname__

    size = max(1, (1 << 18) // job.steps)
    chunks = (job.chunk(slice(start, start + size)) for start in range(0, len(job.model), size))
    return {
        "stress": digest(part for chunk in chunks for event in chunk.events for part in (*event, chunk.residual)),
        "material": digest(part for pair in job.material.properties().items() for part in pair),
        "criteria": digest(
            part for label, c in job.criteria.items() for part in (label, c.name, source(c), *vars(c).values())
        ),
        "settings": digest([job.settings, block]),
        "gpufatigue version": __version__,
    }


class Checkpoint:
    def __init__(self, folder: Path, job: Job, block: int) -> None:
        self._folder, manifest, now = folder, folder / MANIFEST, fingerprints(job, block)
        afresh = f"Delete {folder} (or pass --restart) to start afresh."
        if not manifest.exists() or not any(folder.glob("block-*.npz")):  # nothing is finished, so nothing is lost
            discard(folder)
            with replacing(manifest) as temporary:
                temporary.write_text(json.dumps({"format_version": FORMAT_VERSION, "inputs": now}, indent=1))
            return
        try:
            stored = json.loads(manifest.read_text())
            version, before = stored["format_version"], dict(stored["inputs"])
        except (ValueError, KeyError, TypeError):
            raise InputError.at(manifest, None, f"is damaged. {afresh}") from None
        check_version(manifest, version, FORMAT_VERSION)
        if changed := [name for name in now if before.get(name) != now[name]]:
            raise InputError.at(
                folder, None, f"holds part of a run, but the inputs changed since: {', '.join(changed)}. {afresh}"
            )

    def get(self, start: int) -> Columns | None:
        try:
            with np.load(self._folder / f"block-{start}.npz") as stored:
                return dict(stored)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return None

    def put(self, start: int, columns: Columns) -> None:
        with replacing(self._folder / f"block-{start}.npz") as temporary:
            np.savez(temporary, **columns)  # type: ignore[arg-type]


def discard(folder: Path) -> None:
    """Remove a checkpoint's own files, and the folder if it holds no others."""
    for path in [*folder.glob("block-*.npz"), *folder.glob(".block-*.npz"), *folder.glob(MANIFEST)]:
        path.unlink()
    if folder.is_dir() and not any(folder.iterdir()):
        folder.rmdir()
