"""What a deck says about its materials and steps."""

import contextlib
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..errors import InputError
from ..job_setup import Elasticity, JobSetup, Step
from .keywords import Keyword

_NOT_LINEAR_ELASTIC = (
    "PLASTIC", "DEFORMATIONPLASTICITY", "CASTIRONPLASTICITY", "DRUCKERPRAGER", "MOHRCOULOMB", "CREEP", "VISCOELASTIC",
    "HYPERELASTIC", "HYPERFOAM", "USERMATERIAL", "CONCRETEDAMAGEDPLASTICITY", "DAMAGEINITIATION",
)  # fmt: skip
_LOADING_PROCEDURES = {"STATIC", "DYNAMIC", "VISCO", "COUPLEDTEMPERATUREDISPLACEMENT", "STEADYSTATETRANSPORT"}


def material_numbers(keywords: Sequence[Keyword]) -> dict[str, int]:
    """By name, counted from 1 as CalculiX counts them."""
    names = [keyword.setting("NAME") for keyword in keywords if keyword.name == "MATERIAL"]
    return {name: number for number, name in enumerate(names, 1)}


def describe_job(setup: JobSetup, keywords: Sequence[Keyword]) -> None:
    names = {keyword.name for keyword in keywords}
    setup.elasticity = _elasticity(keywords)
    setup.thermal_expansion = "EXPANSION" in names
    setup.linear_elastic = "ELASTIC" in names and names.isdisjoint(_NOT_LINEAR_ELASTIC)
    requests = [keyword for keyword in keywords if keyword.name in ("ELFILE", "NODEFILE", "ELEMENTOUTPUT")]
    has_local_axes = not names.isdisjoint(("ORIENTATION", "TRANSFORM", "SHELLSECTION"))
    setup.local_output = has_local_axes and any(request.setting("GLOBAL") == "NO" for request in requests)
    setup.large_rotation = _has_large_rotation(keywords) if "STEP" in names else None
    setup.yield_stress = _yield_stresses(keywords)
    setup.steps = _steps(keywords)


def _steps(keywords: Sequence[Keyword]) -> list[Step]:
    starts = [place for place, keyword in enumerate(keywords) if keyword.name == "STEP"]
    steps = []
    is_loaded = False
    for number, (start, stop) in enumerate(pairwise([*starts, len(keywords)]), 1):
        contents = {keyword.name.replace("-", "") for keyword in keywords[start:stop]}
        is_perturbation = "PERTURBATION" in keywords[start].parameters or "MODALDYNAMIC" in contents
        names = (str(number), keywords[start].setting("NAME", f"Step-{number}"))
        has_load_history = not contents.isdisjoint(("STATIC", "MODALDYNAMIC"))
        lacks_base_state = is_loaded and is_perturbation and has_load_history
        steps.append(Step(names, lacks_base_state, is_transport="STEADYSTATETRANSPORT" in contents))
        is_loaded |= not is_perturbation and not contents.isdisjoint(_LOADING_PROCEDURES)
    return steps


def _of_materials(keywords: Sequence[Keyword], name: str) -> Iterator[tuple[int, Keyword]]:
    """The keywords of that name, each with the number of the material that it follows."""
    number = 0
    for keyword in keywords:
        if keyword.name == "MATERIAL":
            number += 1
        elif keyword.name == name:
            yield number, keyword


def _yield_stresses(keywords: Sequence[Keyword]) -> dict[int, float]:
    lowest = {}
    for number, keyword in _of_materials(keywords, "PLASTIC"):
        with contextlib.suppress(InputError, ValueError):  # the mesh is of use without it
            lowest[number] = min(row[0] for row in keyword.numeric_rows(1))
    return lowest


def _has_large_rotation(keywords: Sequence[Keyword]) -> bool:
    nlgeom = None
    for keyword in keywords:
        if keyword.name == "STEP":
            nlgeom = keyword.setting("NLGEOM") if "NLGEOM" in keyword.parameters else None
        is_explicit = keyword.name.startswith("DYNAMIC") and "EXPLICIT" in keyword.parameters
        if nlgeom != "NO" and (nlgeom is not None or is_explicit):  # Explicit has it on unless told otherwise
            return True
    return False


def _elasticity(keywords: Sequence[Keyword]) -> dict[int, Elasticity]:
    """Of the materials that are isotropic and do not change with temperature."""
    constants = {}
    for number, keyword in _of_materials(keywords, "ELASTIC"):
        if keyword.setting("TYPE", "ISO").startswith("ISO"):
            try:
                pairs = {Elasticity(*row[:2]) for row in keyword.numeric_rows(2)}
            except InputError:
                continue  # the mesh is of use without them
            if len(pairs) == 1 and min(pairs).youngs_modulus > 0:
                constants[number] = pairs.pop()
    return constants
