"""The SAE keyhole tests: Neuber's rule, memory, counting and Smith-Watson-Topper, from load to life."""

from pathlib import Path

import numpy as np
import pandas as pd

import gpufatigue as gf

from . import table

STRESS_PER_KN = 33.6
CRITERION = "smith_watson_topper"


def life(loads: np.ndarray, material: str) -> float:
    """In passes of the loads, which are in kN."""
    stress = STRESS_PER_KN * loads[None, :, None] * np.eye(6)[0]
    result = gf.analyse(stress, material, CRITERION, plasticity="neuber", counting="rainflow")
    return float(result[CRITERION].life[0])


def compared(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tests of constant and of variable amplitude, each with ``ours`` and an independent ``by_hand``."""
    constant = pd.read_csv(folder / "keyhole_constant.csv").rename(columns={"computed_neuber_swt_cycles": "by_hand"})
    extremes = constant[["load_max_kN", "load_min_kN"]].to_numpy()
    constant["ours"] = list(map(life, extremes, constant.material))
    variable = pd.read_csv(folder / "keyhole_transmission.csv").rename(
        columns={"computed_neuber_swt_blocks": "by_hand"}
    )
    record = pd.read_csv(folder / "keyhole_transmission_history.csv")["load"].to_numpy() / 999
    for (material, peak), tests in variable.groupby(["material", "peak_load_kN"]):
        variable.loc[tests.index, "ours"] = life(peak * record, material)
    return constant, variable


def _number(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.10g}"


def _span(values: pd.Series) -> str:
    if values.isna().all():
        return ""
    return " to ".join(dict.fromkeys(map(_number, (values.min(), values.max()))))


def section(folder: Path) -> str:
    constant, variable = compared(folder)
    by_load = constant.groupby(["material", "load_max_kN", "load_min_kN"], sort=False)
    constant_rows = [
        (material, f"{high:g}, {low:g}", len(tests), _span(tests.ours), _span(tests.cycles_to_end))
        for (material, high, low), tests in by_load
    ]
    variable_rows = [
        (material, f"{peak:g}", len(tests), *map(_span, (tests.ours, tests.blocks_to_crack, tests.blocks_to_end)))
        for (material, peak), tests in variable.groupby(["material", "peak_load_kN"], sort=False)
    ]
    both = pd.concat([constant, variable])
    return f"""## SAE keyhole tests

The notch has {STRESS_PER_KN} MPa of elastic stress a kN. Lives are by `{CRITERION}` with `plasticity="neuber"` and rainflow
counting, on the library's materials. They are lives to a crack; a test's end includes its growth. Test over prediction is
{_span(constant.cycles_to_end / constant.ours)} at constant amplitude, and {_span(variable.blocks_to_crack / variable.ours)} to a crack of 2.5 mm under the transmission record: safe at high loads,
and unsafe at the lowest. An independent calculation with a stack of reversals differs by at most {(both.ours / both.by_hand - 1).abs().max():.1%}.

{table(["steel", "load, kN", "tests", "predicted cycles", "cycles to the end"], constant_rows)}

{table(["steel", "peak, kN", "tests", "predicted blocks", "blocks to a crack", "blocks to the end"], variable_rows)}"""
