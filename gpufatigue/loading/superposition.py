"""Service histories: unit load cases times load channels."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from gpufatigue_backends import to_host

from ..errors import InputError
from ..model.history import LazyHistory
from ..model.matching import static_field
from ..model.model import Model
from ..model.read_file import as_read
from .channels import ChannelSource, load_channels
from .preload import LoadCase, listed_cases, with_preload


class Superposed(LazyHistory):
    """``loads`` ``(steps, cases)`` times ``cases`` ``(nodes, cases, 6)``."""

    def __init__(self, cases: np.ndarray, loads: np.ndarray) -> None:
        super().__init__(len(cases), len(loads), lambda rows: loads @ cases[rows])
        self.cases = cases
        self.loads = loads


def superpose(
    cases: Mapping[str, LoadCase], channels: ChannelSource, static: LoadCase | Sequence[LoadCase] = ()
) -> Model:
    """The history Σ channel(t) × unit case, plus static cases such as a preload. It is never stored whole.

    Parameters
    ----------
    cases
        Channel name to the stress under a unit of that load: a one-frame model, or an array ``(nodes, 6)``.
    channels
        A CSV or Excel file with a column for each name, or a mapping or DataFrame of them.
    static
        One more case, or a list of them, that acts in full all the time.
    """
    if not isinstance(cases, Mapping) or not cases:
        raise InputError("cases must map each channel's name to its unit load case, such as {'bending': model}.")
    titled: list[tuple[str, LoadCase]] = [(f"load case {name!r}", case) for name, case in cases.items()]
    preloads = listed_cases(static)
    models = [case for case in cases.values() if isinstance(case, Model)]
    meshes = [case for case in (*models, *preloads) if isinstance(case, Model)]
    mesh = meshes[0] if meshes else _bare_model(to_host(titled[0][1]))

    unit_stress = np.stack([static_field(case, mesh, title) for title, case in titled], axis=1)
    loads, times, table_warnings = load_channels(channels, [str(name) for name in cases])
    strain = None
    if len(models) == len(cases) and all(model.strain is not None for model in models):
        unit_strains = [static_field(model.replace(stress=model.strain), mesh, "a load case") for model in models]
        strain = Superposed(np.stack(unit_strains, axis=1), loads)
    history = mesh.replace(
        stress=Superposed(unit_stress, loads),
        strain=strain,
        times=times,
        units="MPa" if len(models) == len(cases) and all(model.units for model in models) else None,
    )
    history = history.with_records_of(models)
    history = history.replace(warnings=[*history.warnings, *table_warnings])
    if isinstance(channels, str | PathLike):
        history = history.replace(files=dict.fromkeys([*history.files, as_read(Path(channels))]))
    return with_preload(history, preloads)


def _bare_model(case: np.ndarray) -> Model:
    return Model(case[:, None] if case.ndim == 2 else case)
