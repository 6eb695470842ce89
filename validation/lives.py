"""Every life criterion, calibrated on each material's axial-torsion tests."""

import functools
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import gpufatigue as gf
from gpufatigue.criteria import CRITERIA

from . import holds, table

MODULI = {
    "SAE 1045": (202, 79),
    "304": (185, 82.8),
    "A533B": (193, 74.2),
    "S45C": (186, 72.7),
    "S460N": (190, 73),
    "7075-T651": (71.7, 27.5),
}
FORMS = {name: gf.criterion(name) for name, kind in CRITERIA.items() if kind.uses_strain} | {
    "lu, 2D": gf.criterion("lu", dimensions=2)
}


def _scores(folder: Path, name: str, label: str) -> list[dict[str, float]]:
    (young, shear), strength = MODULI[name], 501 if name == "7075-T651" else None
    material = gf.Material(youngs_modulus=1e3 * young, poisson_ratio=young / shear / 2 - 1, yield_strength=strength)
    found = gf.calibrate(folder / "life_axial_torsion.csv", FORMS[label], material, name=name, folds=5)
    return [found.scores(column) for column in ("predicted", "cross_validated")]


def section(folder: Path) -> str:
    tables, verdicts = [], []
    for name in MODULI:
        with ThreadPoolExecutor(2) as pool:
            scores = dict(zip(FORMS, pool.map(functools.partial(_scores, folder, name), FORMS), strict=True))
        rows = [
            (
                f"`{label}`",
                *(f"{v:.0%}" if key.startswith("within") else f"{v:.3g}" for part in both for key, v in part.items()),
            )
            for label, both in scores.items()
        ]
        header = ["criterion", "error", "×2", "×3", "error, cross-validated", "×2", "×3"]
        tables.append(f"### {name}\n\n{table(header, rows)}")
        errors = {label: both[1]["mean_relative_error"] for label, both in scores.items()}
        rival = min((label for label in errors if not label.startswith("lu")), key=errors.__getitem__)
        own = [errors["lu"], errors["lu, 2D"]]
        beats = [label for label, error in zip(("3D", "2D"), own, strict=True) if error < errors[rival]]
        verdicts.append(
            (
                name,
                *(f"{e:.3f}" for e in own),
                holds(max(own) < 1),
                f"`{rival}`, {errors[rival]:.3f}",
                " and ".join(beats) or "**neither**",
            )
        )
    return "\n\n".join(
        [
            f"""## Life

Each criterion gets its own constants and its own two-term curve from `gf.calibrate`, so all have the same freedom in
the curve; Lu's have more constants. The error is the mean of |predicted − measured|/measured over the tests that failed,
and ×2 and ×3 are the shares within those factors. Cross-validation has five folds; the material's strain-life constants
and yield strength come from all tests. Run-outs marked "probable" in the data are model-labelled.

The thesis claims an error under 1 for Lu's criterion, and that it beats the others. The cross-validated errors of `lu`:

{table(["material", "3D", "2D", "under 1", "best criterion that is not Lu's", "beaten by"], verdicts)}""",
            *tables,
        ]
    )
