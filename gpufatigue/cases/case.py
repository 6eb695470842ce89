"""Running a case file."""

import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from gpufatigue_meshes.text import read_text

from ..components.study import Study
from ..criteria import as_criteria, criterion
from ..criteria.base import Criterion
from ..errors import FatigueWarning, InputError
from ..files import read_toml
from ..loading.duty_cycle import duty_cycle
from ..loading.rolling import steady_rolling
from ..loading.superposition import superpose
from ..materials.library import load_material, with_entries
from ..materials.material import Material
from ..model.history import scaled
from ..model.model import Model
from ..model.read import read
from ..result import Result
from ..results.impacts import spread_impacts
from .checking import Origin, checked
from .sections import Case, Input, given

FORMAT_VERSION = 1


def run_case(
    case: str | PathLike[str] | Mapping[str, Any],
    /,
    *,
    checkpoint: str | PathLike[str] | None = None,
    progress: Any = False,
    **changes: Any,
) -> Result:
    """Run a case file, or a dictionary with the same keys.

    ``changes`` go on top of it, key by key: ``run_case("wheel.toml", wheel={"traction": 0.138})``.
    """
    if isinstance(case, Mapping):
        table, origin = dict(case), Origin("The case")
    else:
        table, origin = (
            read_toml(Path(case), FORMAT_VERSION),
            Origin(str(case), Path(case).parent, read_text(Path(case))),
        )
    for key, change in changes.items():
        nested = isinstance(change, Mapping) and isinstance(table.get(key), Mapping)
        if key == "material" and isinstance(change, Mapping) and isinstance(table.get(key), str):
            change = {"base": table[key], **change}
        table[key] = {**table[key], **change} if nested else change
    table.pop("format_version", None)
    plan: Case = checked(Case, table, origin)
    options = given(plan.analysis) | {"checkpoint": checkpoint, "progress": progress}
    with warnings.catch_warnings(action="ignore", category=FatigueWarning):
        result = _run(plan, Study(_material(plan, origin), _criteria(plan, origin), options, plan.treatment), origin)
    for text in result.warnings:
        warnings.warn(text, FatigueWarning, stacklevel=2)
    result.run |= {"title": plan.title, "fail_above": plan.fail_above, "case": tomli_w.dumps(_as_toml(table))}
    own = [] if isinstance(case, Mapping) else [Path(case)]
    named = plan.material.get("base") if isinstance(plan.material, dict) else plan.material
    sections = [section for section in (plan.component, plan.treatment, plan.spread) if section]
    own += [origin.path(str(named)), *(v for s in sections for v in given(s).values() if isinstance(v, Path))]
    result.model.files = [*own, *result.model.files]
    return result


def _run(plan: Case, study: Study, origin: Origin) -> Result:
    if plan.residual:
        study.residual = (
            np.array(plan.residual.stress) if plan.residual.stress else _read(plan.residual, plan.input, False)
        )
    if part := plan.component:
        if isinstance(study.residual, Model):
            raise origin.error("residual", "files", "A built-in part has its own mesh. Give stress, or [treatment].")
        try:
            result = part.run(study)
        except InputError as error:
            raise origin.error(type(part).__name__.lower(), None, str(error)) from None
    else:
        result = study.analyse(_model(plan))
    if plan.spread:
        spread_impacts(result, **given(plan.spread))
    return result


def _read(section: Input, shared: Input | None, same_files: bool = True) -> Model:
    """``[input]`` holds what the load cases and events share, such as the mesh and the units."""
    common = given(shared, Input) if shared else {}
    if not same_files:
        common = {key: value for key, value in common.items() if key in ("units", "length_units")}
    own = given(section, Input)
    paths = [*common.pop("files", []), *own.pop("files", [])]
    return read(*paths, **common | own)


def _model(plan: Case) -> Model:
    if not plan.event:
        model = _read(plan.input or Input(), None)
        return steady_rolling(model, **given(plan.rolling)) if plan.rolling else model
    cases, static = dict[str, Model](), list[Model]()
    for entry in plan.load_case:
        model = _read(entry, plan.input)
        strain = None if model.strain is None else scaled(model.strain, 1 / entry.load)
        model = model.replace(stress=scaled(model.stress, 1 / entry.load), strain=strain)
        static += [model] * entry.static
        cases |= {} if entry.static else {entry.name: model}
    events = {
        event.name: (
            superpose(cases, event.channels, static) if event.channels else _read(event, plan.input),
            event.repeats,
        )
        for event in plan.event
    }
    return next(iter(events.values()))[0] if [event.repeats for event in plan.event] == [1] else duty_cycle(events)


def _material(plan: Case, origin: Origin) -> Material:
    table = {"base": plan.material} if isinstance(plan.material, str) else dict(plan.material or {})
    if not table and not (plan.treatment and plan.treatment.core_critical_stress):
        raise origin.error("", None, "No material is given. Add material = '30CrNiMo8' (--material), or your own.")
    try:
        base = Material()
        if name := str(table.pop("base", "")):
            base = load_material(origin.path(name) if name.lower().endswith(".toml") else name)
        return with_entries(base, table)
    except InputError as error:
        raise origin.error("", "material", str(error)) from None


def _criteria(plan: Case, origin: Origin) -> dict[str, Criterion]:
    found: dict[str, Criterion] = {}
    default = list(plan.component.criteria if plan.component else ["findley"])
    try:
        for entry in default if plan.criteria is None else plan.criteria:
            arguments = {"name": entry} if isinstance(entry, str) else dict(entry)
            label = arguments.pop("label", None)
            made = criterion(arguments.pop("name", ""), **arguments)
            if (label or made.name) in found:
                raise InputError(f"Criterion {label or made.name!r} is asked for twice. Drop one, or give it a label.")
            found[label or made.name] = made
        return as_criteria(found)
    except InputError as error:
        raise origin.error("", "criteria", str(error)) from None


def _as_toml(entry: Any) -> Any:
    if isinstance(entry, Mapping):
        return {str(key): _as_toml(value) for key, value in entry.items() if value is not None}
    if isinstance(entry, list | tuple | np.ndarray):
        return [_as_toml(value) for value in entry] if len(entry) <= 1000 else f"{len(entry)} values"
    entry = entry.item() if isinstance(entry, np.generic) else entry
    return entry if isinstance(entry, int | float | str) else str(entry)
