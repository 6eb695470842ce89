"""Axial-torsion tests, and the table that they come from. docs/calibration.md explains its columns."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gpufatigue_meshes.text import Column, Columns, Table, read_table

from ..materials.material import Values

EPS_A = Column("eps_a")
GAMMA_A = Column("gamma_a")
SIGMA_A = Column("sigma_a")
TAU_A = Column("tau_a")
EPS_M = Column("eps_m")
SIGMA_M = Column("sigma_m")
TAU_M = Column("tau_m")
PHASE = Column("phase_deg")
FREQUENCY = Column("shear_to_axial_frequency")
CYCLES = Column("cycles", header_pattern="^cycles")
RUNOUT = Column("runout")
MATERIAL = Column("material")

_AMPLITUDES = (EPS_A, GAMMA_A, SIGMA_A, TAU_A)
_LOADING = (*_AMPLITUDES, EPS_M, SIGMA_M, TAU_M, PHASE, FREQUENCY)
COLUMNS = Columns("the column cycles", [*_LOADING, CYCLES, RUNOUT, MATERIAL])

_LARGEST = {EPS_A: 0.2, GAMMA_A: 0.4, SIGMA_A: 1e4, TAU_A: 1e4, EPS_M: 0.2, SIGMA_M: 1e4, TAU_M: 1e4}
"""Beyond these, a value is in the wrong unit."""
_EMPTY_CELLS = ("", "nan")
_FAILED_MARKS = (*_EMPTY_CELLS, "no", "n", "false", "0")
_RUNOUT_MARKS = ("yes", "y", "true", "1", "x", "probable", "runout", "run-out")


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
    shear_to_axial_frequency: np.ndarray  # r
    cycles: np.ndarray
    runout: np.ndarray
    line: np.ndarray  # in the file

    def __len__(self) -> int:
        return len(self.cycles)

    def __getitem__(self, rows: np.ndarray) -> "Specimens":
        return Specimens(**{name: values[rows] for name, values in vars(self).items()})

    @property
    def failed(self) -> np.ndarray:
        return ~self.runout

    @property
    def equivalent_stress(self) -> np.ndarray:
        """Von Mises's, of the amplitudes."""
        return np.hypot(self.sigma_a, 3**0.5 * self.tau_a)

    def equivalent_strain(self, poisson_ratio: Values) -> np.ndarray:
        """Von Mises's, of the amplitudes."""
        return np.hypot(self.eps_a, 3**0.5 * self.gamma_a / (2 + 2 * poisson_ratio))

    def with_strains(self, youngs_modulus: Values, poisson_ratio: Values) -> "Specimens":
        """Tests that report only stress are taken as elastic."""
        elastic_eps_a = self.sigma_a / youngs_modulus
        elastic_gamma_a = 2 * (1 + poisson_ratio) * self.tau_a / youngs_modulus
        return replace(self, eps_a=known_or(self.eps_a, elastic_eps_a), gamma_a=known_or(self.gamma_a, elastic_gamma_a))


def known_or(values: np.ndarray, fallback: Values) -> np.ndarray:
    """The fallback in place of each NaN."""
    return np.where(np.isnan(values), fallback, values)


def read_specimens(path: Path) -> dict[str, Specimens]:
    return specimens_in(read_table(path, COLUMNS))


def specimens_in(table: Table) -> dict[str, Specimens]:
    """By the names in the column ``material``, or under the file's name."""
    table.refuse_misspelt(COLUMNS)  # a misspelt column would count as a load of zero
    loading = _loading(table)
    cycles = table.numbers(CYCLES)
    marks = [mark.lower() for mark in _words(table, RUNOUT, default="no")]
    table.refuse(cycles <= 0, "cycles must be above zero. Correct it.")
    table.refuse(~np.isin(marks, _FAILED_MARKS + _RUNOUT_MARKS), "runout must be yes or no. Correct it.")
    materials = _words(table, MATERIAL, default=table.path.stem)
    table.refuse(np.isin(materials, _EMPTY_CELLS), "the material is missing. Give it in every row.")

    by_name = {column.name: values for column, values in loading.items()}
    specimens = Specimens(**by_name, cycles=cycles, runout=np.isin(marks, _RUNOUT_MARKS), line=table.lines)
    return _by_material(specimens, materials)


def _loading(table: Table) -> dict[Column, np.ndarray]:
    """The columns that describe the load, checked, and with their defaults."""
    loading = {column: _numbers_or_nan(table, column) for column in _LOADING}
    for column, largest in _LARGEST.items():
        too_large = np.abs(loading[column]) > largest
        table.refuse(too_large, f"{column.name} is too large. Give MPa and strains, not per cent.")
        if column in _AMPLITUDES:
            table.refuse(loading[column] < 0, f"{column.name} is an amplitude. Give it without a sign.")

    is_loaded = np.zeros(len(table), bool)
    for strain, stress in ((EPS_A, SIGMA_A), (GAMMA_A, TAU_A)):
        # A direction with neither amplitude is at rest; with one of them, the other is unknown.
        is_driven = (loading[strain] > 0) | (loading[stress] > 0)
        loading[strain][~is_driven] = 0
        loading[stress][~is_driven] = 0
        is_loaded |= is_driven
    table.refuse(~is_loaded, "the test has no load. Give eps_a or gamma_a.")

    for column, default in {SIGMA_M: 0.0, TAU_M: 0.0, PHASE: 0.0, FREQUENCY: 1.0}.items():
        loading[column] = np.nan_to_num(loading[column], nan=default)
    out_of_range = (loading[FREQUENCY] < 0.125) | (loading[FREQUENCY] > 12)
    table.refuse(out_of_range, f"{FREQUENCY.name} must be from 1/8 to 12. Correct it.")
    return loading


def _numbers_or_nan(table: Table, column: Column) -> np.ndarray:
    return table.numbers(column, gaps=True) if table.has(column) else np.full(len(table), np.nan)


def _words(table: Table, column: Column, default: str) -> np.ndarray:
    return table.text(column) if table.has(column) else np.full(len(table), default, object)


def _by_material(specimens: Specimens, materials: np.ndarray) -> dict[str, Specimens]:
    """Names that differ only in letter case are one material, under its first spelling."""
    folded_names = np.array([name.casefold() for name in materials])
    groups = {}
    for folded_name in dict.fromkeys(folded_names):
        rows = folded_names == folded_name
        groups[materials[rows][0]] = specimens[rows]
    return groups
