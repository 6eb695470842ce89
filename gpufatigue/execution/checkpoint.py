"""Finished blocks of nodes on disk, so that a run that was stopped can go on."""

import contextlib
import hashlib
import json
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from ..errors import InputError, Note
from ..files import check_version, replacing
from ..locking import locked
from ..version import __version__

FORMAT_VERSION = 2
MANIFEST = "checkpoint.json"
SEAL = "inputs"
"""The array of a block that says which inputs it was computed from."""


class Checkpoint:
    """A folder of blocks, and a manifest with the fingerprints of the inputs that they belong to."""

    def __init__(self, folder: Path, fingerprints: Mapping[str, str], block_nodes: int) -> None:
        self.notes: list[Note] = []
        self._folder = folder
        self._inputs = {**fingerprints, "block size": str(block_nodes), "gpufatigue version": __version__}
        self._seal = hashlib.sha256(json.dumps(self._inputs, sort_keys=True).encode()).hexdigest()
        if not self._can_resume():
            self._start_afresh()

    def get(self, start: int) -> dict[str, np.ndarray] | None:
        """The block from that node on. None if it is missing, damaged or another run's."""
        try:
            with np.load(self._block(start)) as stored:
                arrays = dict(stored)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return None
        return arrays if str(arrays.pop(SEAL, None)) == self._seal else None

    def put(self, start: int, arrays: Mapping[str, np.ndarray]) -> None:
        with replacing(self._block(start)) as temporary:
            np.savez(temporary, allow_pickle=False, **arrays, **{SEAL: np.array(self._seal)})

    def _block(self, start: int) -> Path:
        return self._folder / f"block-{start}.npz"

    def _can_resume(self) -> bool:
        """Refuses the blocks of other inputs, since starting afresh would lose them."""
        manifest = self._folder / MANIFEST
        if not manifest.exists() or not any(self._folder.glob("block-*.npz")):
            return False
        advice = f"Delete {self._folder} (or pass --restart) to start afresh."
        try:
            stored = json.loads(manifest.read_text())
            version = stored["format_version"]
            inputs = dict(stored["inputs"])
        except (ValueError, KeyError, TypeError):
            raise InputError.at(manifest, None, f"is damaged. {advice}") from None
        check_version(manifest, version, FORMAT_VERSION)
        if version < FORMAT_VERSION or self._is_of_earlier_method(inputs):
            text = "The checkpoint was written by an earlier gpufatigue, so its nodes were computed again."
            self.notes.append(Note("checkpoint", text))
            return False
        if changed := [name for name, fingerprint in self._inputs.items() if inputs.get(name) != fingerprint]:
            cause = f"holds part of a run, but the inputs changed since: {', '.join(changed)}."
            raise InputError.at(self._folder, None, f"{cause} {advice}")
        return True

    def _is_of_earlier_method(self, stored: Mapping[str, str]) -> bool:
        """The same settings then had fewer fingerprints."""
        return stored.get("settings") == self._inputs.get("settings") and not self._inputs.keys() <= stored.keys()

    def _start_afresh(self) -> None:
        discard(self._folder)
        with replacing(self._folder / MANIFEST) as temporary:
            temporary.write_text(json.dumps({"format_version": FORMAT_VERSION, "inputs": self._inputs}, indent=1))


@contextlib.contextmanager
def open_checkpoint(folder: Path, fingerprints: Mapping[str, str], block_nodes: int) -> Iterator[Checkpoint]:
    """No other run can use the folder meanwhile."""
    troubles: list[str] = []
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(locked(folder, troubles.append))
        except OSError as error:
            raise InputError.at(folder, None, f"cannot be written ({error.strerror}). Choose another place.") from None
        checkpoint = Checkpoint(folder, fingerprints, block_nodes)
        checkpoint.notes += [Note("checkpoint", text) for text in troubles]
        yield checkpoint


def checkpoint_folders(folder: Path | None, count: int) -> list[Path | None]:
    """One for each of several pieces of work that make one run."""
    if folder is None or count == 1:
        return [folder] * count
    return [folder / f"region-{number}" for number in range(count)]


def discard(folder: Path) -> None:
    """Remove a checkpoint's own files, and the folder if it holds no others."""
    for inner in folder.glob("region-*/"):
        discard(inner)
    for pattern in ("block-*.npz", ".block-*.npz", MANIFEST):
        for path in folder.glob(pattern):
            path.unlink()
    if folder.is_dir() and not any(folder.iterdir()):
        folder.rmdir()
