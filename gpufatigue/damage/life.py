"""The life that goes with a response."""

import numpy as np

from ..materials.sn_lines import SNLines, at_life
from .response import Response, evaluate_cycle
from .roots import find_limit
from .trial import Trial

SHORTEST_LIFE = 0.5
"""The first loading."""


def life_of(trial: Trial, response: Response) -> np.ndarray | None:
    """None if the criterion and the material make no life curve."""
    strength = trial.strength
    if strength.design_life is None:
        return None
    if response.counted is not None:
        with np.errstate(divide="ignore"):
            life = 1 / response.counted.damage
    elif strength.curve is not None:
        life = strength.curve.cycles(response.value[:, None])[:, 0]
    elif strength.lines is not None:
        life = _solved_life(trial, strength.lines, response.utilisation)
    # Rounding and the solver's tolerance must not put life and utilisation on different sides of the design life.
    just_short = strength.design_life * (1 - 1e-9)
    life = np.where(response.utilisation > 1, np.minimum(life, just_short), np.maximum(life, strength.design_life))
    return np.where(life >= np.maximum(trial.settings.runout_cycles, strength.design_life), np.inf, life)


def _solved_life(trial: Trial, lines: SNLines, at_design_life: np.ndarray) -> np.ndarray:
    """The life whose fatigue strengths, in place of the limits, give a utilisation of 1."""
    design_life = np.broadcast_to(np.asarray(trial.strength.design_life), len(trial))
    longest = np.maximum(trial.settings.runout_cycles, design_life) if lines.end is None else lines.end
    longest = np.broadcast_to(longest, len(trial))
    backend, criterion = trial.backend, trial.criterion
    nominal = criterion._under_load(trial.cycle(trial.strength.material))
    has_known_planes = np.zeros(len(trial), bool) if nominal is None else backend.to_host(nominal.holds)
    start = np.minimum(design_life, longest)

    def on_known_planes(life: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """The strengths move no picked plane. All nodes are rated, since they share their statistics."""
        of_all = start.astype(float)
        of_all[rows] = life
        material = at_life(trial.material, lines, of_all)
        batch = trial.cycle(material)
        loaded = criterion._under_load(batch)
        assert loaded is not None
        value = backend.to_host(loaded.values(batch.column(1.0)))[:, 0].astype(float)
        return np.asarray(value / criterion.limit(material))[rows]

    def by_search(life: np.ndarray, rows: np.ndarray) -> np.ndarray:
        some = trial.take(rows)
        material = at_life(some.material, some.strength.lines or lines, some.filled(life))
        value, _ = evaluate_cycle(some, material)
        return (value / some.criterion.limit(material))[: len(rows)]

    def utilisation(life: np.ndarray, rows: np.ndarray) -> np.ndarray:
        values = np.empty(len(rows))
        for rate, chosen in ((on_known_planes, has_known_planes[rows]), (by_search, ~has_known_planes[rows])):
            if chosen.any():
                values[chosen] = rate(life[chosen], rows[chosen])
        return values

    slope = float(np.mean(1 / lines.slopes[0]))
    life = find_limit(utilisation, start, at_design_life, (SHORTEST_LIFE, float(np.max(longest))), slope).factor
    return np.where(life >= longest, np.inf, np.maximum(life, SHORTEST_LIFE))
