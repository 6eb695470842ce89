"""The wheel, rail, switch and bearing examples beside their papers."""

import numpy as np

import gpufatigue as gf

from . import findings, holds, table
from .liu_mahadevan import readings

WHEEL = {  # safety factors: half-space and the paper's FE, free rolling; then both with traction
    "dang_van": (1.609, 1.57, 1.568, 1.53),
    "dang_van_modified": (1.056, 1.01, 1.049, 1.03),
    "papadopoulos_p1": (0.798, 0.79, 0.792, 0.78),
    "papadopoulos_p2": (1.018, 0.99, 1.008, 0.99),
    "crossland": (1.056, 0.96, 1.046, 0.93),
    "lagoda": (0.98, 0.98, None, 0.94),
    "liu_mahadevan": (1.18, 0.98, 1.16, 0.95),
    "liu_mahadevan_no_mean": (0.73, 0.98, 0.68, 0.95),
}
ROLLERS = {  # safety factors in the paper, for the roller profile radii 1560 and 1545
    "dang_van": (1.83, 1.69),
    "dang_van_modified": (1.29, 1.16),
    "papadopoulos_p1": (1.04, 0.98),
    "papadopoulos_p2": (1.30, 1.16),
    "crossland": (1.14, 1.09),
    "lagoda": (1.26, 1.14),
    "liu_mahadevan": (1.31, 1.20),
}


def wheel(traction: float, refinement: float = 1.0) -> gf.Result:
    criteria = [*list(WHEEL)[:-1], {"name": "liu_mahadevan", "label": "liu_mahadevan_no_mean", "mean_stress": False}]
    return gf.run_case(gf.example("wheel"), criteria=criteria, wheel={"traction": traction, "refinement": refinement})


def on_centre_plane(result: gf.Result, label: str) -> float:
    inside = (np.abs(result.model.points[:, 1]) < 1e-9) & (np.asarray(result.model.depth) >= 1.5)
    return float(1 / result[label].utilisation[inside].max())


def _under_the_tread(result: gf.Result) -> np.ndarray:
    """A history at each depth from 1.5 to 10 mm. In steady rolling, the others on the centre plane repeat these."""
    depth = np.asarray(result.model.depth)
    rows = np.flatnonzero((np.abs(result.model.points[:, 1]) < 1e-9) & (depth >= 1.5) & (depth <= 10))
    _, first = np.unique(depth[rows].round(6), return_index=True)
    return np.concatenate([np.asarray(result.model.stress[row : row + 1]) for row in rows[first]])


def _wheel() -> str:
    free, driven = wheel(0.0), wheel(0.138)
    rows = [
        (
            f"`{name}`",
            f"{on_centre_plane(free, name):.3f}",
            *known[:2],
            f"{on_centre_plane(driven, name):.3f}",
            known[2] or "",
            known[3],
            f"{1 / findings(driven)['surface'][name]['utilisation']:.3f}",
        )
        for name, known in WHEEL.items()
    ]
    header = [
        "criterion",
        "free: ours",
        "half-space",
        "paper's FE",
        "traction: ours",
        "half-space",
        "paper's FE",
        "traction: ours, at the surface",
    ]
    contact = findings(free)["contact"]
    return f"""## Crane wheel

Safety factors here are the papers': limit over value, which for Liu-Mahadevan is not the load factor.
These are on the centre plane, from 1.5 mm down. "Half-space" is a separate calculation on the same theory, whose
Liu-Mahadevan planes were not polished. The contact has the semi-axes {contact["semi_axis_across"]:.2f} and {contact["semi_axis_along"]:.2f} mm, and {contact["pressure"]:.1f} MPa.

{table(header, rows)}

The paper's FE values are a few per cent lower than the half-space's for most criteria. Its Crossland values do not
follow from the criterion's definition. Nor do its Liu-Mahadevan values, 0.98 and 0.95. These are all the readings that
were tried, each in free rolling and with traction:

{readings(_under_the_tread(free), _under_the_tread(driven))}

The last, with the term, comes closest. Vaculka and others word the criterion so, but this paper defines it as we do, and one of ten
readings may match by chance."""


def _track() -> str:
    rail, switch = (gf.run_case(gf.example(name)) for name in ("rail", "switch"))
    curves = findings(rail)["charts"]["weld-sweep"]["curves"]
    values, spread = np.array([curve[1] for curve in curves.values()]), findings(switch)["impacts"]["lu"]
    rows = [(name, *(f"{value:.2f}" for value in curve[1])) for name, curve in curves.items()]
    return f"""## Rail weld and switch blade

Utilisation by `lu` on the centre plane, for a design life of a million wheels:

{table(["weld", "0.1 mm deep", "0.3 mm", "0.5 mm"], rows)}

The thesis finds shorter and deeper welds worse.

- Deeper is worse at every length: {holds((np.diff(values, axis=1) > 0).all())}.
- The shortest is the worst at every depth: {holds((values.argmax(axis=0) == 0).all())}.
- 150 mm is worse than 200 mm at every depth: {holds((values[1] > values[2]).all())}.

Our wheel load comes from a beam model with assumed wheel and sleeper masses, and the stresses are elastic though far past
SAE 1045's yield strength, so only the trends can be compared.

On the switch blade, a random impact position lowers the peak utilisation from {spread["fixed"]:.2f} to {spread["spread"]:.2f}, as the thesis finds. The
shortest life is {spread["life_fixed"]:.0f} wheels at one position, {spread["life_spread"]:.0f} with the parameter averaged and {spread["life_miner"]:.0f} by Miner's sum."""


def _bearings() -> str:
    runs = [
        gf.run_case(gf.example("roller-bearing"), bearing={"roller_profile_radius": radius}) for radius in (1560, 1545)
    ]
    rows = []
    for name, printed in ROLLERS.items():
        cells = []
        for run, theirs, their_base in zip(runs, printed, ROLLERS["dang_van_modified"], strict=True):
            ours, our_base = (1 / run[label].utilisation.max() for label in (name, "dang_van_modified"))
            cells += [f"{ours:.2f} ({ours / our_base:.2f})", f"{theirs:.2f} ({theirs / their_base:.2f})"]
        rows.append((f"`{name}`", *cells))
    balls, criteria = [], ["dang_van", "dang_van_desimone", "crossland", "papadopoulos_p2", "liu_mahadevan"]
    for pressure in (5000, 4179):
        run = gf.run_case(
            gf.example("bearing"), criteria=criteria, bearing={"pressure": pressure}, analysis={"probabilities": []}
        )
        lives = findings(run)["life"]
        balls.append(
            (
                pressure,
                *(f"{run[n].utilisation.max():.2f}, {lives[n]['hours']:.2g} h" for n in criteria),
                f"{lives['Lundberg-Palmgren L10']['hours']:.0f} h",
            )
        )
    return f"""## Bearings

**Thrust roller bearing 293/1600.** The rollers' size, number and angle are not printed and are assumed, which moves all
safety factors alike. In brackets is the ratio to `dang_van_modified`. The rating life is {findings(runs[0])["life"]["Lundberg-Palmgren L10"]["revolutions"] / 1e6:.0f} million revolutions; the paper has about 40.

{table(["criterion", "profile radius 1560: ours", "paper", "1545: ours", "paper"], rows)}

**Balls on a flat washer.** Utilisation and median life. The ball set and the torsion limit are assumed. 5000 MPa is the
rig's Hertz pressure, and 4179 MPa the paper's pressure with plasticity.

{table(["MPa", *(f"`{name}`" for name in criteria), "Lundberg-Palmgren L10"], balls)}

The specimens lasted 100 to 140 hours. The paper predicts failure by Liu-Mahadevan alone, from a history of only load and
no load. Ours is far out of its range here: the bracket of its mean-stress term is negative, and is squared as printed.
A rolling passage also reverses the orthogonal shear, and is more severe. Lives from hardness are far shorter
than the measured ones: they know nothing of the small stressed volume or of shakedown, so use them to compare designs."""


def sections() -> list[str]:
    return [_wheel(), _track(), _bearings()]
