"""The notched En3B tests of Susmel and Taylor, predicted from twelve of them."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import gpufatigue as gf
from gpufatigue.loading.superposition import Superposed

from . import en3b_models as models
from . import table

STEEL = gf.Material(
    name="En3B", group="steel", youngs_modulus=200e3, poisson_ratio=0.3, tensile_strength=638.5, yield_strength=606.2
)
ANY_CURVE = (1.0, -0.1, 0.0, -0.5)
"""Only the criteria's values are used. The curve is fitted to them afterwards."""

CRITERIA = {
    "Fatemi-Socie": gf.criterion("fatemi_socie", k=0.4, curve=ANY_CURVE),
    "Smith-Watson-Topper": gf.criterion("smith_watson_topper", curve=ANY_CURVE),
}
MARK = {3: 0.74, 5: 0.90}
LENGTHS = np.round(np.arange(0.05, 0.61, 0.05), 2)
ANGLES = np.linspace(0, 2 * np.pi, 32, endpoint=False)
SEARCHED, FINALISTS = 1500, 40
"""Planes are searched at so many of a model's most stressed nodes, and each test is run at the worst of those."""


class Variant(NamedTuple):
    criterion: str
    method: str
    length: float | None = None  # None: fitted, if the method has one
    shear: str = "circle"


# The first was chosen as the method, and all but the last listed, before any test was predicted.
VARIANTS = [
    Variant("Fatemi-Socie", "point"),
    Variant("Fatemi-Socie", "peak"),
    Variant("Fatemi-Socie", "line"),
    Variant("Fatemi-Socie", "ball"),
    Variant("Fatemi-Socie", "ball", 0.2),
    Variant("Fatemi-Socie", "gradient"),
    Variant("Smith-Watson-Topper", "point"),
    Variant("Smith-Watson-Topper", "peak"),
    Variant("Fatemi-Socie", "point", shear="hull"),
]


def tests_in(folder: Path) -> pd.DataFrame:
    plates = pd.read_csv(folder / "en3b_plates.csv").rename(columns={"gross_stress_amplitude": "axial"})
    bars = pd.read_csv(folder / "en3b_grooved_bars.csv")
    bars = bars.rename(columns={"net_stress_amplitude": "axial", "net_shear_amplitude": "shear"})
    bars["geometry"] = [f"bar_{radius:g}" for radius in bars.pop("root_radius")]
    tests = pd.concat([plates, bars], ignore_index=True).fillna(0)
    tests["fitted"] = tests.geometry.isin(["v_notch", "hole_8"]) & (tests.R == -1) & (tests.cycles > 3e4)
    return tests


def channels(geometry: str, axial: float, shear: float, ratio: float, phase: float) -> np.ndarray:
    mean = (1 + ratio) / (1 - ratio)
    loads = np.column_stack([axial * (mean + np.sin(ANGLES)), shear * (mean + np.sin(ANGLES - np.radians(phase)))])
    return loads[:, : len(models.unit_cases(geometry))]


@cache
def finalists(
    geometry: str, shear_share: float, phase: float, method: str, length: float | None
) -> tuple[np.ndarray, np.ndarray]:
    """The supported unit cases of the model's worst nodes, and their support factors. Tests of one kind share them."""
    part = {"peak": None, "gradient": gf.Part(support="gradient")}.get(method)
    if length is not None:
        part = gf.Part(critical_distance=length, method=method)
    cases = dict(zip(("axial", "shear"), models.unit_cases(geometry), strict=False))
    loads = channels(geometry, 100 * (1 - shear_share), 100 * shear_share, -1, phase)[::4]
    history = gf.superpose(cases, dict(zip(cases, loads.T, strict=True)))
    result = gf.analyse(history, STEEL.replace(bending_limit=300, torsion_limit=180), "crossland", part=part)
    factor = np.broadcast_to(result.material.need("part_factor") if method == "gradient" else 1.0, len(history))
    supported = result.model.stress
    if not isinstance(supported, Superposed):
        raise TypeError("notch support has not kept the superposition")
    stressed = np.argsort(-result["crossland"].value / factor)[:SEARCHED]
    searched = gf.analyse(supported[stressed], STEEL, CRITERIA, step=9)
    rows = stressed[
        np.unique([np.argsort(-searched[label].value / factor[stressed])[:FINALISTS] for label in CRITERIA])
    ]
    return supported.cases[rows], factor[rows]


def values(tests: pd.DataFrame, variant: Variant) -> np.ndarray:
    """The criterion's highest value in each test."""
    histories, factors = [], []
    for test in tests.itertuples():
        share = round(test.shear / (test.axial + test.shear), 2)
        cases, factor = finalists(test.geometry, share, test.phase, variant.method, variant.length)
        histories.append(channels(test.geometry, test.axial, test.shear, test.R, test.phase) @ cases)
        factors.append(factor)
    without_static_check = STEEL.replace(tensile_strength=None)
    criteria = {"it": CRITERIA[variant.criterion]}
    result = gf.analyse(np.concatenate(histories), without_static_check, criteria, shear=variant.shear)
    starts = np.cumsum([0, *map(len, factors[:-1])])
    return np.asarray(np.maximum.reduceat(result["it"].value / np.concatenate(factors), starts))


def fitted_line(tests: pd.DataFrame, variant: Variant) -> tuple[np.ndarray, float]:
    """Of lg N over the logarithm of the value, and its root mean square error."""
    known = tests[tests.fitted]
    lg_value, lg_life = np.log10(values(known, variant)), np.log10(known.cycles.to_numpy())
    line = np.polyfit(lg_value, lg_life, 1)
    return line, float(np.sqrt(np.mean((np.polyval(line, lg_value) - lg_life) ** 2)))


def predicted(tests: pd.DataFrame, variant: Variant) -> tuple[Variant, pd.Series]:
    """The variant with its L, and each test's predicted life over the measured one."""
    if variant.length is None and variant.method in ("point", "line", "ball"):
        trials = [variant._replace(length=float(length)) for length in LENGTHS]
        variant = min(trials, key=lambda trial: fitted_line(tests, trial)[1])
    line, _ = fitted_line(tests, variant)
    return variant, 10 ** np.polyval(line, np.log10(values(tests, variant))) / tests.cycles


def within(ratios: pd.Series) -> str:
    return ", ".join(f"{np.mean(np.maximum(ratios, 1 / ratios) <= factor):.0%}" for factor in (3, 5))


def _by_series(tests: pd.DataFrame, columns: list[pd.Series]) -> Iterator[tuple[object, ...]]:
    for (geometry, ratio, phase), series in tests.groupby(["geometry", "R", "phase"], sort=False):
        medians = (f"{ratios[series.index].median():.2g}" for ratios in columns)
        yield f"`{geometry}`", f"{ratio:g}", f"{phase:g}°", len(series), *medians


def section(folder: Path) -> str:
    tests = tests_in(folder)
    runs = [predicted(tests, variant) for variant in VARIANTS]
    scores = []
    for given, (variant, ratios) in zip(VARIANTS, runs, strict=True):
        length = "" if variant.length is None else f"{variant.length:g}" + (", given" if given.length else "")
        rest = ratios[~tests.fitted]
        shares = (within(ratios[tests.fitted]), within(rest), within(ratios), f"{np.mean(rest > 3):.0%}")
        method = variant.method + ("" if variant.shear == "circle" else f', `shear="{variant.shear}"`')
        scores.append((variant.criterion, method, length, *shares))
    header = [
        "criterion",
        "method",
        "L in mm",
        f"the {tests.fitted.sum()} fitted",
        f"the {(~tests.fitted).sum()} predicted",
    ]
    notches = [
        (f"`{name}`", ", ".join(f"{kt:.3g}" for kt in models.concentration(name)), ", ".join(map(str, notch.published)))
        for name, notch in (models.PLATES | models.BARS).items()
    ]
    chosen = runs[0][1]
    meets_mark = all(np.mean(np.maximum(chosen, 1 / chosen) <= factor) >= share for factor, share in MARK.items())
    series = _by_series(tests, [runs[0][1], runs[1][1], runs[6][1]])
    return f"""## Notched En3B tests

Susmel and Taylor's {len(tests)} tests: plates in tension, and grooved bars in tension and torsion, in and out of phase. The plates are solved with
quadratic hexahedra in CalculiX, and the bars with axisymmetric quadratic triangles in scikit-fem, all elastic. A power law from the
criterion's highest value to the life is fitted to `v_notch` and `hole_8` at R = −1 above 3e4 cycles, and so is L, in steps of 0.05 mm.
Fatemi-Socie's k is the published 0.4. The check for static failure plays no part.

The mark is Chiocca and Frendo's, from the same fitted tests: 74% of all tests within a factor of 3 in life, and 90% within 5. The first row was
chosen as the method before any test was predicted, and {"meets" if meets_mark else "**does not meet**"} the mark. Each entry has the shares within 3 and within 5.

The rows are all that were tried, with two choices made after a first prediction. One is the last row: out of phase, the mark takes half the
perimeter of the shear path as its range, and the hull is the nearest measure here. The other is the credit on the flanks of a sharp notch,
whose lack showed on the fitted `v_notch`. Without it, point, line and ball had 57% to 62% of the predicted tests within 3, and 75% to 80%
within 5; Smith-Watson-Topper had 53% and 74%.

{table([*header, f"all {len(tests)}", "predicted over 3 times too long"], scores)}

The median of predicted over measured life; above 1 is unsafe:

{table(["specimen", "R", "phase", "tests", "Fatemi-Socie, point", "Fatemi-Socie, peak", "Smith-Watson-Topper, point"], series)}

The models' Kt, in tension and torsion. That of a plate is the highest through its thickness.

{table(["specimen", "here", "Chiocca and Frendo"], notches)}"""
