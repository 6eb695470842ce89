"""Axial-torsion tests from a table, and their stress and strain histories."""

from dataclasses import dataclass, fields, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..materials.curves import ramberg_osgood_stress
from ..materials.material import Material

_RUNOUT = dict.fromkeys(("", "nan", "no", "n", "false", "0"), False) | dict.fromkeys(
    ("yes", "y", "true", "1", "x", "probable", "runout", "run-out"), True
)
_LARGEST = {"eps": 0.2, "gam": 0.4, "sig": 1e4, "tau": 1e4}


@dataclass(frozen=True)
class Specimens:
    """ε = eps_m + eps_a·sin ωt and γ = gamma_a·sin(rωt − phase), with the stresses alike. Unknown values are NaN."""

    eps_a: np.ndarray
    gamma_a: np.ndarray
    sigma_a: np.ndarray
    tau_a: np.ndarray
    eps_m: np.ndarray
    sigma_m: np.ndarray
    tau_m: np.ndarray
    phase_deg: np.ndarray
    shear_to_axial_frequency: np.ndarray
    cycles: np.ndarray
    runout: np.ndarray
    line: np.ndarray

    def __getitem__(self, rows: Any) -> "Specimens":
        return Specimens(**{name: values[rows] for name, values in vars(self).items()})

    def with_strains(self, material: Material) -> "Specimens":
        """Tests that report only stress are taken as elastic."""
        modulus, nu = material.youngs_modulus, material.poisson_ratio
        elastic = {"eps_a": self.sigma_a / modulus, "gamma_a": 2 * (1 + nu) * self.tau_a / modulus}
        return replace(
            self, **{k: np.where(np.isnan(getattr(self, k)), v, getattr(self, k)) for k, v in elastic.items()}
        )

    def histories(self, material: Material) -> tuple[np.ndarray, np.ndarray]:
        """Stress and strain. The lateral contraction lies between the elastic and the plastic one."""
        modulus, nu, reported = material.youngs_modulus, material.poisson_ratio, np.isfinite(self.sigma_a + self.tau_a)
        lateral, sigma, tau = np.full(len(reported), nu), self.sigma_a, self.tau_a
        for _ in range(12):
            strain = np.hypot(self.eps_a, 3**0.5 * self.gamma_a / (2 + 2 * lateral))
            stress = np.hypot(self.sigma_a, 3**0.5 * self.tau_a)
            secant = (
                stress if reported.all() else np.where(reported, stress, ramberg_osgood_stress(strain, material))
            ) / strain
            sigma = np.where(np.isnan(self.sigma_a), secant * self.eps_a, self.sigma_a)
            tau = np.where(np.isnan(self.tau_a), secant * self.gamma_a / (2 + 2 * lateral), self.tau_a)
            lateral = 0.5 - (0.5 - nu) * np.minimum(secant / modulus, 1)
        ratios = [Fraction(ratio).limit_denominator(8) for ratio in self.shear_to_axial_frequency]
        turns = np.array([(ratio.denominator, ratio.numerator) for ratio in ratios])
        time = np.linspace(0, 2 * np.pi, 72 if turns.max() == 1 else 144, endpoint=False)[:, None]
        axial, shear = np.sin(turns[:, 0] * time), np.sin(turns[:, 1] * time - np.radians(self.phase_deg))
        mean = np.where(np.isnan(self.eps_m), self.sigma_m / modulus, self.eps_m)
        across = -lateral * self.eps_a * axial - 0.5 * mean + (0.5 - nu) * self.sigma_m / modulus
        twist, zero = self.gamma_a * shear / 2 + (1 + nu) * self.tau_m / modulus, 0 * axial
        stresses = [self.sigma_m + sigma * axial, zero, zero, self.tau_m + tau * shear, zero, zero]
        return np.transpose(stresses), np.transpose([mean + self.eps_a * axial, across, across, twist, zero, zero])


def read_specimens(path: Path) -> dict[str, Specimens]:
    """By the names in the column ``material``, or under the file's name."""
    from gpufatigue_meshes.text.table import read_table

    table = read_table(path, lambda cells: any(c.lower().startswith("cycles") for c in cells), "the column cycles")
    count, names = len(table.lines), [entry.name for entry in fields(Specimens)][:9]

    def refuse(wrong: Any, cause: str) -> None:
        if wrong.any():
            raise InputError.at(path, int(table.lines[np.argmax(wrong)]), cause)

    def words(name: str, default: str) -> np.ndarray:
        return table.text(name) if table.matches(name) else np.full(count, default, object)

    _check_names(table, [*names, "cycles", "runout", "material"])
    found = {name: table.numbers(name, gaps=True) if table.matches(name) else np.full(count, np.nan) for name in names}
    for name in names[:7]:
        refuse(np.abs(found[name]) > _LARGEST[name[:3]], f"{name} is too large. Give MPa and strains, not per cent.")
        refuse((found[name] < 0) & name.endswith("_a"), f"{name} is an amplitude. Give it without a sign.")
    for strain, stress in (("eps_a", "sigma_a"), ("gamma_a", "tau_a")):
        idle = ~(found[strain] > 0) & ~(found[stress] > 0)
        found[strain][idle] = found[stress][idle] = 0
    refuse(sum(np.nan_to_num(found[name]) for name in names[:4]) == 0, "the test has no load. Give eps_a or gamma_a.")
    found |= {name: np.nan_to_num(found[name], nan=float(name == names[8])) for name in names[5:]}
    refuse((found[names[8]] < 0.125) | (found[names[8]] > 12), f"{names[8]} must be from 1/8 to 12. Correct it.")
    cycles, marks = table.numbers("cycles"), [mark.lower() for mark in words("runout", "no")]
    refuse(cycles <= 0, "cycles must be above zero. Correct it.")
    refuse(~np.isin(marks, list(_RUNOUT)), "runout must be yes or no. Correct it.")
    tests = Specimens(**found, cycles=cycles, runout=np.array([_RUNOUT[mark] for mark in marks]), line=table.lines)
    materials = words("material", path.stem)
    refuse(np.isin(materials, ["", "nan"]), "the material is missing. Give it in every row.")
    keys = np.array([name.casefold() for name in materials])
    return {materials[np.argmax(keys == key)]: tests[keys == key] for key in dict.fromkeys(keys)}


def _check_names(table: Any, known: list[str]) -> None:
    """A misspelt column would count as a load of zero."""
    import difflib

    used = {index for name in known for index in table.matches(name)}
    absent = [name for name in known if not table.matches(name)]
    for name in (name for index, name in enumerate(table.names) if index not in used):
        if close := difflib.get_close_matches(name.lower(), absent, n=1, cutoff=0.7):
            raise InputError.at(table.path, table.header_line, f"unknown column {name!r}. Did you mean {close[0]!r}?")
