"""Calibration: from a table of tests to a material that holds a criterion's constants."""

from dataclasses import dataclass, fields, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..criteria import as_criteria
from ..criteria.base import LifeCriterion
from ..errors import InputError, choose
from ..materials.library import load_material, save_material
from ..materials.material import Material
from .estimates import completed
from .problem import Problem
from .specimens import read_specimens

FEWEST_FAILURES = 5
_FORM = ("dimensions", "failure", "equivalent")


@dataclass(frozen=True)
class Calibration:
    """``tests`` is a pandas table with each test's line in the file, ``cycles``, ``runout`` and ``predicted`` life."""

    material: Material
    criterion: str
    undetermined: list[str]
    tests: Any

    def scores(self, column: str = "predicted") -> dict[str, float]:
        """Over the tests that failed: the mean of |predicted − measured|/measured, and the shares within the bands."""
        failed = self.tests[~self.tests["runout"]]
        ratio = (failed[column] / failed["cycles"]).to_numpy()
        within = {f"within_{n}": float(np.mean(np.abs(np.log(ratio)) <= np.log(n))) for n in (2, 3)}
        return {"mean_relative_error": float(np.abs(ratio - 1).mean())} | within

    def plot(self) -> Any:
        """A Matplotlib figure of predicted against measured life, with the ×2 and ×3 bands."""
        from ..views.charts import life_scatter

        return life_scatter(f"{self.material.name}: {self.criterion}", self.tests)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the material file."""
        save_material(self.material, Path(path))


def calibrate(
    tests: str | PathLike[str],
    criterion: Any = "lu",
    material: Material | str | None = None,
    *,
    name: str | None = None,
    folds: int = 0,
) -> Calibration:
    """Fit a life criterion's constants and its life curve to axial-torsion tests; docs/calibration.md has the columns.

    Parameters
    ----------
    criterion
        A name, or a criterion whose given arguments are held.
    material
        What is known already. What it lacks is estimated from the tests, and its sources say so.
    name
        Which material's rows to take, if the table has several.
    folds
        Also predict each test from a fit without its fold, in the column ``cross_validated``.
    """
    import pandas as pd

    path, groups = Path(tests), read_specimens(Path(tests))
    if name is None and len(groups) > 1:
        raise InputError.at(path, None, f"holds tests of {', '.join(groups)}. Choose one with name=.")
    name = choose(f"material in {path}", next(iter(groups)) if name is None else name, groups)
    specimens, (chosen, *others) = groups[name], as_criteria(criterion).values()
    if others or not isinstance(chosen, LifeCriterion):
        raise InputError(f"{chosen.name} is not one life criterion. Choose one from 'gpufatigue criteria'.")
    failed = ~specimens.runout
    if failed.sum() < FEWEST_FAILURES + (folds > 1) * 3 or np.ptp(np.log10(specimens.cycles[failed])) < 0.5:
        cause = f"{name} has {failed.sum()} failures, which are too few or too alike for a life curve"
        raise InputError.at(path, None, f"{cause}. Give {FEWEST_FAILURES} or more, at different loads.")
    known = (
        Material(name=name)
        if material is None
        else material
        if isinstance(material, Material)
        else load_material(material)
    )
    known = completed(
        known.replace(constants={k: v for k, v in known.constants.items() if k != chosen.name}), specimens
    )
    if getattr(chosen, "s", 0) is None and (known.torsion_limit is None or known.bending_limit is None):
        chosen = replace(chosen, s=3**-0.5)  # type: ignore[call-arg]
    problem = Problem(
        chosen, known, *specimens.with_strains(known).histories(known), specimens.cycles, specimens.runout
    )
    fit = problem.fit(np.ones(len(failed), bool))
    table = pd.DataFrame({key: getattr(specimens, key) for key in ("line", "cycles", "runout")}).assign(
        predicted=fit.predicted
    )
    if folds > 1:  # each fold spans all lives
        fold = np.argsort(np.argsort(specimens.cycles, kind="stable")) % folds
        table["cross_validated"] = np.choose(fold, [problem.fit(fold != k).predicted for k in range(folds)])
    given = {e.name: v for e in fields(chosen) if (v := getattr(chosen, e.name)) != e.default or e.name in _FORM}
    constants = given | {key: float(f"{value:.6g}") for key, value in fit.constants.items()}
    constants["curve"] = [float(f"{value:.6g}") for value in fit.curve]
    source = f"fitted to {failed.sum()} failures and {(~failed).sum()} run-outs in {path.name}"
    source += f"; assumed, as the tests cannot determine: {', '.join(fit.undetermined)}" * bool(fit.undetermined)
    limited = [key for key, value in fit.constants.items() if value > 0.995 * chosen.fitted[key][1]]
    limited = [key for key in limited if key not in fit.undetermined]
    source += f"; at the top of the range searched: {', '.join(limited)}" * bool(limited)
    fitted = known.replace(
        constants={**known.constants, chosen.name: constants}, sources={**known.sources, chosen.name: source}
    )
    return Calibration(fitted, chosen.name, fit.undetermined, table)
