"""The load history and the residual stress that a case's solver files give."""

from functools import partial
from pathlib import Path

import numpy as np

from ..loading.duty_cycle import duty_cycle
from ..loading.rolling import steady_rolling
from ..loading.superposition import superpose
from ..model.history import scaled
from ..model.model import Model
from ..model.read import read
from ..model.read_file import as_read
from ..records import build
from .sections import Case, Input, LoadCase, Residual, keys_set


def load_history(case: Case) -> Model:
    if case.event:
        return _service_load(case)
    model = _read(case.input or Input())
    if case.rolling:
        return build(partial(steady_rolling, model), keys_set(case.rolling))
    return model


def residual_stress(residual: Residual, shared: Input | None) -> Model | np.ndarray:
    """Its files take only their units from ``[input]``, whose frames and sets are those of the load."""
    if residual.stress:
        return np.array(residual.stress)
    if shared is None:
        return _read(residual)
    return _read(residual, Input(units=shared.units, length_units=shared.length_units))


def _read(section: Input, shared: Input | None = None) -> Model:
    """``shared`` holds what the load cases and events have in common, such as the mesh and the units."""
    shared = shared or Input()
    paths = [*(shared.files or []), *(section.files or [])]
    return build(partial(read, *paths), shared.read_options() | section.read_options())


def _service_load(case: Case) -> Model:
    unit_cases: dict[str, Model] = {}
    static_cases: list[Model] = []
    for load_case in case.load_case:
        model = _per_unit_load(load_case, case.input)
        if load_case.static:
            static_cases.append(model)
        else:
            unit_cases[load_case.name] = model

    events: dict[str, tuple[Model, float]] = {}
    for event in case.event:
        if event.channels:
            history = _superposed(unit_cases, event.channels, static_cases)
        else:
            history = _read(event, case.input)
        if len(case.event) == 1 and event.repeats == 1:
            return history  # one event, once, is a plain history
        events[event.name] = (history, event.repeats)
    return duty_cycle(events)


def _superposed(unit_cases: dict[str, Model], channels: Path, static_cases: list[Model]) -> Model:
    channels_as_read = as_read(channels)
    history = superpose(unit_cases, channels, static_cases)
    other_files = [path for path in history.files if path != channels]
    return history.replace(files=[*other_files, channels_as_read])


def _per_unit_load(load_case: LoadCase, shared: Input | None) -> Model:
    model = _read(load_case, shared)
    factor = 1 / load_case.load
    strain = None if model.strain is None else scaled(model.strain, factor)
    return model.replace(stress=scaled(model.stress, factor), strain=strain)
