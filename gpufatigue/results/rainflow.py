"""One node's rainflow matrix, and its damage by amplitude."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..assessment.job import Job
from ..assessment.launch import backend_here
from ..criteria.everyday import SignedCriterion
from ..damage.life import SHORTEST_LIFE
from ..damage.spectrum import Spectrum, spectrum_of
from ..damage.trial import Trial
from ..errors import InputError, Note
from ..loading.duty_cycle import events_of
from ..records import Json
from .data import ResultData

if TYPE_CHECKING:
    import pandas as pd

BINS = 32
MOST_BINS = 1024

SAME_DAMAGE = 0.03
"""Counted again, a node's damage may differ by this share: the search can end on a neighbouring plane."""

SIGNALS = {
    "normal": "normal stress",
    "shear": "shear stress",
    "normal_strain": "normal strain",
    "shear_strain": "shear strain",
}


@dataclass(frozen=True, eq=False, repr=False)
class Rainflow:
    """The cycles of one block at one node, on its critical plane. Matrices are ``(amplitudes, means)``.

    ``damage.sum() + other_damage`` is the node's damage.
    """

    criterion: str
    node: int
    signal: str
    """What is counted, such as "shear stress". Shear strain is the engineering one."""
    unit: str
    amplitude_edges: np.ndarray
    mean_edges: np.ndarray
    cycles: np.ndarray
    damage: np.ndarray
    other_damage: float
    """What these cycles do not explain. It is 0 unless ``caution`` says why."""
    caution: Note | None
    normal: np.ndarray | None
    direction: np.ndarray | None
    """Of a counted shear."""

    @property
    def cycles_by_amplitude(self) -> np.ndarray:
        return np.asarray(self.cycles.sum(axis=1))

    @property
    def damage_by_amplitude(self) -> np.ndarray:
        return np.asarray(self.damage.sum(axis=1))

    def records(self) -> list[dict[str, Json]]:
        """One for each bin that holds a cycle, and one without a bin for any other damage."""
        whose: dict[str, Json] = {"criterion": self.criterion, "node": self.node, "signal": self.signal}
        records = [
            whose
            | {"amplitude_from": self.amplitude_edges[i].item(), "amplitude_to": self.amplitude_edges[i + 1].item()}
            | {"mean_from": self.mean_edges[j].item(), "mean_to": self.mean_edges[j + 1].item()}
            | {"cycles": self.cycles[i, j].item(), "damage": self.damage[i, j].item()}
            for i, j in np.argwhere(self.cycles > 0)
        ]
        if self.caution:
            records.append(whose | {"signal": self.caution.kind, "damage": self.other_damage})
        return records

    def to_pandas(self) -> "pd.DataFrame":
        """One row for each bin that holds a cycle."""
        import pandas as pd

        return pd.DataFrame(self.records())

    def __repr__(self) -> str:
        totals = f"{self.cycles.sum():.6g} cycles of {self.signal}, damage {self.damage.sum() + self.other_damage:.4g}"
        return f"Rainflow({self.criterion} at node {self.node}: {totals})"


def rainflow_at(result: ResultData, row: int, label: str, bins: int = BINS) -> Rainflow:
    """The node is counted again."""
    if not isinstance(bins, int | np.integer) or not 1 <= bins <= MOST_BINS:
        raise InputError(f"bins is {bins!r:.60}. Give a whole number from 1 to {MOST_BINS}.")
    job = _job_at(result, row, label)
    reported = float(result[label].damage[row])
    spectrum = min(_spectra(job, row, label), key=lambda found: abs(found.damage.sum() - reported))
    counted = float(spectrum.damage.sum())
    agrees = abs(counted - reported) <= SAME_DAMAGE * reported + 1e-30  # single precision holds no less
    edges = _amplitude_edges(spectrum, bins), _mean_edges(spectrum, bins)
    cycles, damage = (
        np.histogram2d(spectrum.amplitude, spectrum.mean, edges, weights=weights)[0]
        for weights in (spectrum.times, spectrum.damage)
    )
    plane = spectrum.plane
    is_signed = isinstance(job.criteria[label], SignedCriterion)
    return Rainflow(
        criterion=label,
        node=result.model.node_ids[row].item(),
        signal="signed stress" if is_signed else SIGNALS[spectrum.signal],
        unit="" if spectrum.signal.endswith("strain") else "MPa",
        amplitude_edges=edges[0],
        mean_edges=edges[1],
        cycles=cycles,
        damage=damage * (reported / counted if agrees and counted else 1.0),
        other_damage=0.0 if agrees else reported - counted,
        caution=None if agrees else _about_other_damage(result, row, label, counted),
        normal=None if plane is None else plane.normal[0],
        direction=plane.bearings().direction[0] if plane and spectrum.signal.startswith("shear") else None,
    )


def at_hot_spots(result: ResultData) -> list[Rainflow]:
    """Of each criterion's worst node; none without counting."""
    labels = list(result) if result.settings.counts_cycles else []
    return [rainflow_at(result, row, label) for label in labels for row in result.hotspot_rows(label, 1)[:1]]


def _job_at(result: ResultData, row: int, label: str) -> Job:
    """With that node's material and criterion."""
    if not result.settings.counts_cycles:
        raise InputError("This result has no counted cycles. Analyse with counting='rainflow' (--counting rainflow).")
    criterion = result.criterion_at(row, label)
    again = "Run the analysis again, and ask its result."
    if criterion is None:
        raise InputError(f"A saved result does not keep {label}, a criterion of your own. {again}")
    if result[label].shares and len(events_of(result.model)) == 1:
        raise InputError(f"This result was saved without the repeats of its events. {again}")
    return Job(result.model, result.residual, result.material_at(row, label), {label: criterion}, result.settings)


def _spectra(job: Job, row: int, label: str) -> Iterator[Spectrum]:
    """A criterion that is also fitted to the pulsating limit has two."""
    backend = backend_here("auto", "numba", job.precision)
    materials = [job.material, *(job.material.scaled(torsion_limit=factor) for factor in job.torsion_factors.values())]
    with backend.active(), np.errstate(invalid="ignore"):
        loads = job.loads(slice(row, row + 1)).on(backend)
        if job.corrected:
            loads = loads.without_strain()
        for material in materials:
            trial = Trial(backend, loads, material, job.criteria[label], job.settings)
            yield spectrum_of(trial.take(np.zeros(1, int)))


def _amplitude_edges(spectrum: Spectrum, bins: int) -> np.ndarray:
    return np.linspace(0, np.max(spectrum.amplitude, initial=0) or 1.0, bins + 1)


def _mean_edges(spectrum: Spectrum, bins: int) -> np.ndarray:
    """At least as wide as the amplitudes, so that means which differ by rounding are not spread out."""
    lowest, highest = (spectrum.mean.min(), spectrum.mean.max()) if len(spectrum.mean) else (0.0, 0.0)
    spare = max(_amplitude_edges(spectrum, 1)[1] - (highest - lowest), 0)
    below = spare * (bins // 2 + 0.5) / bins  # which puts a single mean in the middle of a bin
    return np.linspace(lowest - below, highest + spare - below, bins + 1)


def _about_other_damage(result: ResultData, row: int, label: str, counted: float) -> Note:
    reported = result[label].damage[row]
    fact = f"The cycles of {label} at node {result.model.node_ids[row]} do a damage of {counted:.3g}"
    fact += f", and its result is {reported:.3g}"
    if np.isclose(reported, 1 / SHORTEST_LIFE):
        return Note("static_failure", f"{fact}: it fails statically.")
    if "treatment" in result.findings:
        return Note("between_nodes", f"{fact}: that of a weaker place in the treated layer under it.")
    return Note("other_history", f"{fact}: it was assessed with a stress or strain that this result does not hold.")
