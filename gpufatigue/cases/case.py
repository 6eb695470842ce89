"""Running a case file."""

import warnings
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path

from ..components.study import Component, Study
from ..criteria import as_criteria, criterion
from ..criteria.base import Criterion
from ..errors import FatigueWarning, InputError
from ..materials.library import material_from
from ..materials.material import Material
from ..model.model import Model
from ..model.read_file import as_read
from ..result import Result
from ..results.impacts import spread_impacts
from .checking import checked
from .document import as_toml, open_case, with_changes
from .loads import load_history, residual_stress
from .origin import TOP, Origin
from .sections import Case, keys_set
from .unused import unused_keys


def run_case(
    case: str | PathLike[str] | Mapping[str, object],
    /,
    *,
    checkpoint: str | PathLike[str] | None = None,
    progress: bool | Callable[[int], None] = False,
    **changes: object,
) -> Result:
    """Run a case file, or a dictionary with the same keys.

    ``changes`` go on top of it, key by key: ``run_case("wheel.toml", wheel={"traction": 0.138})``.
    """
    table, origin = open_case(case)
    table = with_changes(table, changes)
    table.pop("format_version", None)
    plan = checked(Case, table, origin)
    options = keys_set(plan.analysis) | {"checkpoint": checkpoint, "progress": progress}
    case_files = [] if isinstance(case, Mapping) else [Path(case)]
    own_files = [as_read(path) for path in (*case_files, *_side_files(plan, origin))]

    # A part may run many analyses. Only the warnings that its result keeps are raised, and at the caller's line.
    with warnings.catch_warnings(action="ignore", category=FatigueWarning):
        result = _run(plan, options, origin)
    for warning in result.warnings:
        warnings.warn(warning, FatigueWarning, stacklevel=2)

    result.unused.extend(unused_keys(plan, result))
    result.run["title"] = plan.title
    result.run["fail_above"] = plan.fail_above
    result.run["case"] = as_toml(table)
    result.model.files = [*own_files, *result.model.files]
    return result


def _run(plan: Case, options: dict[str, object], origin: Origin) -> Result:
    material = _material(plan, origin)
    criteria = _criteria(plan, origin)
    residual = residual_stress(plan.residual, plan.input) if plan.residual else None
    study = Study(material, criteria, options, plan.treatment, residual)
    if plan.component:
        result = _run_component(plan.component, study, origin)
    else:
        result = study.analyse(load_history(plan))
    if plan.spread:
        spread_impacts(result, plan.spread.direction, sigma=plan.spread.sigma, histogram=plan.spread.histogram)
    return result


def _run_component(component: Component, study: Study, origin: Origin) -> Result:
    if isinstance(study.residual, Model):
        raise origin.error("residual", "files", "A built-in part has its own mesh. Give stress, or [treatment].")
    try:
        result = component.run(study)
    except InputError as error:
        section = type(component).__name__.lower()
        raise origin.error(section, None, str(error)) from None
    result.mark_used("youngs_modulus", "poisson_ratio")  # for the part's stress
    return result


def _material(plan: Case, origin: Origin) -> Material:
    entries = plan.material_table()
    treatment_gives_strength = plan.treatment and plan.treatment.core_critical_stress
    if not entries and not treatment_gives_strength:
        raise origin.error(TOP, None, "No material is given. Add material = '30CrNiMo8' (--material), or your own.")
    base_name = str(entries.pop("base", ""))
    try:
        return material_from(_located(base_name, origin), entries) if base_name or entries else Material()
    except InputError as error:
        raise origin.error(TOP, "material", str(error)) from None


def _located(base_name: str, origin: Origin) -> str | Path:
    is_file = base_name.lower().endswith(".toml")
    return origin.path(base_name) if is_file else base_name


def _criteria(plan: Case, origin: Origin) -> dict[str, Criterion]:
    by_label: dict[str, Criterion] = {}
    try:
        for arguments in plan.criterion_tables():
            own_label = arguments.pop("label", None)
            name = str(arguments.pop("name", ""))
            chosen = criterion(name, **arguments)
            label = str(own_label or chosen.name)
            if label in by_label:
                raise InputError(f"Criterion {label!r} is asked for twice. Drop one, or give it a label.")
            by_label[label] = chosen
        return as_criteria(by_label)
    except InputError as error:
        raise origin.error(TOP, "criteria", str(error)) from None


def _side_files(plan: Case, origin: Origin) -> list[Path]:
    """What the case names besides solver files. The summary has a checksum of each that is a file."""
    paths = []
    base_material = plan.material_table().get("base")
    if base_material is not None:
        paths.append(origin.path(str(base_material)))
    for section in (plan.component, plan.treatment, plan.spread):
        if section is not None:
            paths += [value for value in keys_set(section).values() if isinstance(value, Path)]
    return paths
