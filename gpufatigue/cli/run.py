"""``run`` and ``example``."""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

from ..cases.case import run_case
from ..cases.document import Whole
from ..criteria import CRITERIA, criterion
from ..errors import InputError
from ..examples import example
from ..execution.checkpoint import discard
from ..files import replacing
from ..locking import locked
from ..result import Result
from ..results.rainflow import at_hot_spots
from ..results.summary import write_csv
from .arguments import FlagValue
from .load_file import refuse_load_files
from .output_folder import OutputFolder
from .overwriting import refuse_to_replace
from .painter import start_painter
from .printing import print_result, say

_RAINFLOW = "rainflow-matrix.csv"
_RAINFLOW_HEAD = b"criterion,node,signal,"


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """The flags of a run. Those from ``reading`` on override the case."""

    command_line: str
    output: Path | None
    force: bool
    restart: bool
    pictures: bool
    reading: dict[str, FlagValue]
    part: dict[str, FlagValue]
    analysis: dict[str, FlagValue]
    material: str | None
    material_entries: dict[str, FlagValue]
    criteria: list[str]
    mean: str | None
    residual_files: list[str]
    fail_above: float | None

    def folder(self, name: str) -> Path:
        return self.output or Path(f"{name}-results")


def run_files(files: list[str], options: RunOptions) -> int:
    """One case file, or solver files."""
    first = Path(files[0])
    has_case_file = any(Path(name).suffix.lower() == ".toml" for name in files)
    if not has_case_file:
        refuse_load_files(files)
        name = re.sub(r"[*?\[\]]", "", first.stem)  # it may be a pattern
        return _run({"input": {"files": files}}, options, options.folder(name))
    if len(files) > 1:
        raise InputError("A case file is run alone. List the solver files in it, under [input].")
    return _run(first, options, options.folder(first.stem))


def run_example(name: str, options: RunOptions) -> int:
    bundled_case = example(name)
    folder = options.folder(bundled_case.stem)
    case = _copy_example(bundled_case, folder)
    code = _run(case, options, folder)
    say(f"Edit {case}, then: gpufatigue run {shlex.quote(str(case))}")
    return code


def _copy_example(bundled_case: Path, folder: Path) -> Path:
    """Copy a case with the data files that it names, and give the path of the copy."""
    text = bundled_case.read_text(encoding="utf-8")
    data_names = re.findall(r'"([\w-]+\.(?:frd|csv))"', text)
    for name in dict.fromkeys(data_names):
        copy = _write_unless_edited(bundled_case.with_name(name).read_bytes(), folder / name)
        text = text.replace(f'"{name}"', f'"{copy.name}"')
    return _write_unless_edited(text.encode(), folder / bundled_case.name)


def _write_unless_edited(content: bytes, path: Path) -> Path:
    """Write a bundled file, beside and never over one that the user has changed."""
    while path.exists() and path.read_bytes() != content:
        say(f"{path} has been edited, and is kept as it is.", error=True)
        path = path.with_stem(f"{path.stem}-bundled")
    with replacing(path) as temporary:
        temporary.write_bytes(content)
    return path


def _run(case: Path | dict[str, object], options: RunOptions, path: Path) -> int:
    if path.exists() and not path.is_dir():
        raise InputError.at(path, None, "is a file. Give -o a folder.")
    folder = OutputFolder(path, options.pictures, options.force)
    with locked(path, warn=lambda text: say(f"warning: {text}", error=True)):
        folder.check_before_analysis()
        if options.restart:
            discard(folder.checkpoint)
        if options.pictures:
            with start_painter() as painter:
                result = _analyse_and_save(case, options, folder)
                folder.write_pictures(result, painter)
        else:
            result = _analyse_and_save(case, options, folder)
        discard(folder.checkpoint)  # only now, so that a failure to write loses no work
    say(f"Results are in {path}")
    has_limit = result.run["fail_above"] is not None
    return 1 if has_limit and not result.verdict.passes else 0


def _analyse_and_save(case: Path | dict[str, object], options: RunOptions, folder: OutputFolder) -> Result:
    changes = _case_changes(options, has_case_file=isinstance(case, Path))
    result = run_case(case, checkpoint=folder.checkpoint, progress=True, **changes)
    result.run["command"] = options.command_line
    cycles = folder.path / _RAINFLOW
    if result.settings.counts_cycles and not options.force:
        refuse_to_replace({cycles: _is_rainflow}, result.model.files)
    folder.write_numbers(result)
    _write_rainflow(result, cycles)
    print_result(result)
    return result


def _write_rainflow(result: Result, path: Path) -> None:
    """The cycles at each criterion's worst node. Those of an earlier run must not stay beside this one."""
    if path.is_file() and _is_rainflow(path):
        path.unlink()
    if records := [record for rainflow in at_hot_spots(result) for record in rainflow.records()]:
        write_csv(records, path)


def _is_rainflow(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(len(_RAINFLOW_HEAD)) == _RAINFLOW_HEAD


def _with_mean_rule(names: list[str], rule: str) -> list[dict[str, str]]:
    """The criteria as the tables of a case, with the rule in those that take one."""
    takers = [name for name, kind in CRITERIA.items() if hasattr(kind, "mean")]
    tables = [{"name": criterion(name).name} for name in names]
    if not any(table["name"] in takers for table in tables):
        raise InputError(f"--mean needs --criterion with one of {', '.join(takers)}. The others have their own rule.")
    return [table | {"mean": rule} if table["name"] in takers else table for table in tables]


def _case_changes(options: RunOptions, has_case_file: bool) -> dict[str, object]:
    """The flags that are set, as the keys of a case."""

    def located(name: str) -> str:
        """A flag's path starts at the working folder, whereas a case file's own start at that file."""
        return str(Path(name).resolve()) if has_case_file and Path(name).is_file() else name

    changes: dict[str, object] = {}
    if options.reading:
        changes["input"] = options.reading
    if options.part:
        changes["part"] = options.part
    if options.analysis:
        changes["analysis"] = options.analysis
    if options.material and options.material_entries:
        changes["material"] = Whole(base=located(options.material), **options.material_entries)
    elif options.material:
        changes["material"] = located(options.material)
    elif options.material_entries:
        changes["material"] = options.material_entries
    if options.mean:
        changes["criteria"] = _with_mean_rule(options.criteria, options.mean)
    elif options.criteria:
        changes["criteria"] = options.criteria
    if options.residual_files:
        changes["residual"] = {"files": [located(name) for name in options.residual_files]}
    if options.fail_above is not None:
        changes["fail_above"] = options.fail_above
    return changes
