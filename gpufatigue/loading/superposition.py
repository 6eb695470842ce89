"""Service histories: unit load cases times load channels."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gpufatigue_backends import to_host

from ..errors import InputError
from ..model.history import LazyHistory
from ..model.matching import static_field
from ..model.model import Model
from .channels import ChannelSource, load_channels

LoadCase: TypeAlias = Model | ArrayLike
"""A one-frame model, or an array ``(nodes, 6)``."""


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
    static_cases = list(static) if isinstance(static, list | tuple) else [static]
    titled = [(f"load case {name!r}", case) for name, case in cases.items()]
    titled += [("the static case", case) for case in static_cases]
    models = [case for _, case in titled if isinstance(case, Model)]
    all_are_models = len(models) == len(titled)
    mesh = models[0] if models else _bare_model(to_host(titled[0][1]))

    unit_stress = np.stack([static_field(case, mesh, title) for title, case in titled], axis=1)
    loads, times = load_channels(channels, [str(name) for name in cases])
    loads = np.column_stack([loads, np.ones((len(loads), len(static_cases)))])
    strain = None
    if all_are_models and all(model.strain is not None for model in models):
        unit_strains = [static_field(model.replace(stress=model.strain), mesh, "a load case") for model in models]
        strain = Superposed(np.stack(unit_strains, axis=1), loads)

    files = [path for model in models for path in model.files]
    if isinstance(channels, str | PathLike):
        files.append(Path(channels))
    return mesh.replace(
        stress=Superposed(unit_stress, loads),
        strain=strain,
        times=times,
        files=dict.fromkeys(files),
        units="MPa" if all_are_models and all(model.units for model in models) else None,
        warnings=dict.fromkeys(warning for model in models for warning in model.warnings),
    )


def _bare_model(case: np.ndarray) -> Model:
    return Model(case[:, None] if case.ndim == 2 else case)
