"""The parts of a distributed result: file0.rst, file1.rst and so on, one for each process of the solver."""

import glob
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..errors import InputError
from .headers import ResultFile, read_headers

_RANK = re.compile(r"\d+$")
_MOST_NAMED = 8


def is_part(file: ResultFile) -> bool:
    """A part may hold every node of a small model, and then only its leading part shows what it is."""
    if _says_it_is_part(file):
        return True
    return file.process_count > 1 and any(other.is_leading_part for other in _neighbours(file))


def _says_it_is_part(file: ResultFile) -> bool:
    return file.is_leading_part or file.node_count < file.whole_node_count


def _run_of(file: ResultFile) -> tuple[object, ...]:
    """What all parts of one run share: the solver hands one date and time to all its processes."""
    return file.whole_node_count, file.analysis, *((entry.solved_at, entry.time) for entry in file.sets)


def _job_of(file: ResultFile) -> tuple[object, ...]:
    """What they also share with the parts that an earlier run of the job has left."""
    return _RANK.sub("", file.job), file.whole_node_count, *((entry.step, entry.time) for entry in file.sets)


def _neighbours(file: ResultFile) -> list[ResultFile]:
    """The other parts of its job that lie beside it."""
    if not _RANK.search(file.path.stem) or not _RANK.search(file.job):
        return []
    pattern = f"{glob.escape(_RANK.sub('', file.path.stem))}[0-9]*{glob.escape(file.path.suffix)}"
    others = []
    for path in sorted(set(file.path.parent.glob(pattern)) - {file.path}):
        try:
            other = read_headers(path)
        except (InputError, OSError):
            continue  # it is missed later if it is a part
        if _job_of(other) == _job_of(file) and other.job != file.job and _says_it_is_part(other):
            others.append(other)
    return others


def results_among(paths: Sequence[Path]) -> list[list[ResultFile]]:
    """The files of each result: one, or the parts of a distributed one."""
    results: dict[object, list[ResultFile]] = {}
    wholes = []
    for path in paths:
        file = read_headers(path)
        if is_part(file):
            results.setdefault((path.resolve().parent, _job_of(file)), []).append(file)
        else:
            results[path] = [file]
            wholes.append(file)
    for files in results.values():
        for whole in wholes:
            if whole is not files[0] and is_part(files[0]) and _run_of(whole) == _run_of(files[0]):
                cause = f"is the same result as its parts, such as {files[0].path.name}"
                raise InputError.at(whole.path, None, f"{cause}. Give this file alone.")
    return list(results.values())


def check_complete(files: Sequence[ResultFile]) -> None:
    first = files[0]
    if not is_part(first):
        return
    for file in files:
        if sum(other.job == file.job for other in files) > 1 or _run_of(file) != _run_of(first):
            cause = f"is a part of another run than {first.path.name}, or the copy of a part"
            raise InputError.at(file.path, None, f"{cause}. Give each part of one run once.")
    solved = [file.open().integers(file.solved_nodes, file.node_count) for file in files]
    node_count = len(np.unique(np.concatenate(solved)))
    absent = _absent_names(files)
    if node_count >= first.whole_node_count and not absent:
        return
    given = "is one part" if len(files) == 1 else f"is one of only {len(files)} given parts"
    cause = f"{given} of a distributed result, with {node_count} of its {first.whole_node_count} nodes"
    others = ", ".join(absent[:_MOST_NAMED]) + (", ..." if len(absent) > _MOST_NAMED else "")
    job = _RANK.sub("", first.path.stem)
    fix = f"Give {others or f'the other files {job}N.rst'} too, or the combined {job}.rst (RESCOMBINE writes it)."
    raise InputError.at(first.path, None, f"{cause}. {fix}")


def _absent_names(files: Sequence[ResultFile]) -> list[str]:
    """Those that lie beside the given parts, and those that the number of processes calls for."""
    first = files[0]
    given = {file.job for file in files}
    names = {other.job: other.path.name for other in _neighbours(first) if other.job not in given}
    if len(files) + len(names) < first.process_count:
        job = re.sub(r"\d$", "", min(given, key=len))
        for rank in range(min(first.process_count, 4096)):
            if f"{job}{rank}" not in given:
                names.setdefault(f"{job}{rank}", f"{job}{rank}{first.path.suffix}")
    return sorted(names.values(), key=lambda name: (len(name), name))
