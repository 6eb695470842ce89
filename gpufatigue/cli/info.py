"""``info``: telling load files from solver files."""

from collections.abc import Mapping
from pathlib import Path

from gpufatigue_meshes.text.headers import meaning, role

from ..errors import InputError
from ..loading.load_files.opening import is_binary_load_file
from ..loading.load_files.tables import header_of
from .arguments import FlagValue
from .load_file import describe_load_file
from .printing import say
from .solver_files import describe_solver_files

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".asc", ".xlsx", ".xlsm")


def info(files: list[str], read_options: Mapping[str, FlagValue]) -> None:
    load_files = [name for name in files if is_binary_load_file(Path(name))]
    others = [name for name in files if name not in load_files]
    if others:
        try:
            describe_solver_files(others, read_options)
        except InputError:
            if read_options or not all(_may_hold_channels(Path(name)) for name in others):
                raise
            load_files, others = files, []
    elif read_options:
        flag = "--" + next(iter(read_options)).replace("_", "-")
        raise InputError(f"{flag} is for solver files, and {files[0]} is a load file. Leave it out.")
    for number, name in enumerate(load_files):
        if number or others:
            say()
        describe_load_file(Path(name))


def _may_hold_channels(path: Path) -> bool:
    """A table that names no node and no component of a tensor. Of any other, the solver reader's complaint stands."""
    if path.suffix.lower() not in _TABLE_SUFFIXES or not path.is_file():
        return False
    names = header_of(path)
    if names is None:
        return False
    has_places = any(role(name) in ("node", "element", "point") for name in names)
    has_components = any(named and named.component for named in map(meaning, names))
    return not has_places and not has_components
