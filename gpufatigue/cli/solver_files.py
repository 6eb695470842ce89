"""Describing and converting solver files: what reads them and analyses nothing."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

import numpy as np

from gpufatigue_backends import to_host

from ..model.model import COMPONENTS, Model
from ..model.plausibility import IMPLAUSIBLE_STRESS
from ..model.read import convert as convert_to_store
from ..model.read import read
from ..records import build
from .arguments import FlagValue
from .load_file import refuse_load_files
from .overwriting import refuse_to_replace
from .printing import print_table, say

_TENSORS_AT_A_TIME = 1 << 20  # a history may be larger than the memory


def describe_solver_files(files: list[str], read_options: Mapping[str, FlagValue]) -> None:
    model = build(partial(read, *files), read_options)
    facts = model.describe()
    if len(model.times):
        facts |= _stress_facts(model)
    print_table(facts.items())
    for note in model.notes:
        say(note)
    for warning in (*model.warnings, model.problem, model.strain_problem):
        if warning:
            say(f"warning: {warning}")


def convert(files: list[str], output: Path | None, read_options: Mapping[str, FlagValue], *, force: bool) -> None:
    from ..model.store import is_store  # loads HDF5

    refuse_load_files(files)
    first_name = Path(files[0]).stem.replace("*", "")
    store = output or Path(f"{first_name}.h5")
    if not force:
        refuse_to_replace({store: is_store}, inputs=map(Path, files))
    model = build(partial(convert_to_store, files, store, force=force), read_options)
    say(f"{store}: {len(model)} nodes × {len(model.times)} steps")


def _stress_facts(model: Model) -> dict[str, str]:
    """The nodes without data, each component's range, and a hint if the unit cannot be MPa."""
    lowest = np.full(6, np.nan)
    highest = np.full(6, np.nan)
    nodes_without_data = 0
    block_nodes = max(1, _TENSORS_AT_A_TIME // len(model.times))
    for start in range(0, len(model), block_nodes):
        stress = to_host(model.stress[start : start + block_nodes])
        lowest = np.fmin(lowest, np.fmin.reduce(stress, axis=(0, 1)))
        highest = np.fmax(highest, np.fmax.reduce(stress, axis=(0, 1)))
        nodes_without_data += int(np.isnan(stress).any(axis=(1, 2)).sum())

    facts = {"without data": f"{nodes_without_data} nodes"}
    for component, low, high in zip(COMPONENTS, lowest, highest, strict=True):
        facts[f"stress {component}"] = f"{low:.6g} to {high:.6g} MPa"
    peak = np.fmax.reduce(np.abs([*lowest, *highest]))
    if model.units is None and peak > IMPLAUSIBLE_STRESS:
        facts["units"] = "these are no values in MPa: say the unit, such as --units Pa"
    return facts
