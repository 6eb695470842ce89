"""Results that can be read, but may not be what the user takes them for."""

from collections.abc import Sequence

import numpy as np

from ..job_setup import node_materials, setup_of
from ..notes import Note
from ..source import Source
from .layout import Layout
from .timeline import Instant

_RISING = Note(
    "rising_load",
    "The load only rises from frame to frame, so the cycle is taken from the first frame to the last, and not from "
    "zero. If the part is unloaded in service, use the last frame with a load ratio (--frames last --ratio 0).",
)
_GLOBAL_LABELS = Note(
    "global_labels",
    "Abaqus numbers nodes and elements anew where instances share labels, and the file has no map of them, so results "
    "may sit at the wrong nodes. Add *PREPRINT, MODEL=YES to the deck, or export a field report.",
)
_PERTURBATION = Note(
    "perturbation",
    "It is a linear perturbation, whose stress leaves out that of the steps before it, such as a preload. Read it "
    "alone (steps= or frames=), and add the last frame before it as a residual stress or a static load case.",
)
_TRANSPORT = Note(
    "transport",
    "It is steady-state transport: the material flows through the mesh, so a node's frames are not the history of a "
    "point of the part. Take one frame, and follow it around the axis with [rolling] (gf.steady_rolling).",
)


class RisingLoad:
    """Solvers write no unloaded frame, so the increments of a ramp look like a small cycle about a high mean."""

    def __init__(self, step_count: int) -> None:
        self._steps_left = step_count
        self._is_rising = step_count > 1
        self._previous: np.ndarray | None = None

    def see(self, history: np.ndarray) -> list[Note]:
        """Take the next ``(rows, steps, 6)``. After the last step, this may give a warning."""
        for step in range(history.shape[1]):
            if not self._is_rising:
                return []
            stress = np.nan_to_num(history[:, step], posinf=0, neginf=0).ravel()
            self._is_rising = self._previous is None or _grows(self._previous, stress)
            self._previous = stress if self._is_rising else None
            self._steps_left -= 1
        return [_RISING] if self._is_rising and self._steps_left == 0 else []


def _grows(before: np.ndarray, after: np.ndarray) -> bool:
    """From a load that is not zero, in much the same pattern."""
    size_before = np.linalg.norm(before)
    size_after = np.linalg.norm(after)
    return bool(1e-6 * size_after < size_before <= size_after and before @ after > 0.9 * size_before * size_after)


def averaged_across_materials(layout: Layout, wanted_nodes: np.ndarray) -> list[Note]:
    """Stress jumps from one material to the next, so a node between two needs a value for each."""
    mesh = layout.mesh
    _, is_between = node_materials(mesh)
    value_counts = np.bincount(layout.sites[layout.first_rows], minlength=len(mesh.points))
    has_nodal_value = np.zeros(len(mesh.points), bool)
    has_nodal_value[layout.sites[layout.first_rows[layout.first_are_nodal]]] = True
    averaged = is_between & has_nodal_value & (value_counts == 1) & wanted_nodes
    if not averaged.any():
        return []
    labels = mesh.point_data["node_id"][averaged]
    text = (
        f"{len(labels)} nodes between two materials, the first being {labels[0]}, have a single value. Where the "
        "solver has averaged across the two, it is too low for the stiffer one. Export each material's results by "
        "element (in CalculiX: *EL PRINT)."
    )
    return [Note("averaged_materials", text)]


def renumbered_labels(sources: Sequence[Source], layout: Layout) -> list[Note]:
    mesh = layout.mesh
    if len(mesh.info["instances"]) < 2 or not any(source.has_global_labels for source in sources):
        return []
    labels = mesh.point_data["node_id"]
    return [_GLOBAL_LABELS] if len(np.unique(labels)) < len(labels) else []


def misleading_steps(instants: Sequence[Instant], layout: Layout) -> list[Note]:
    """Steps whose stress is not what the material sees. Frames that name no step may be of any."""
    names_read = {instant[0].step.upper() for instant in instants}
    warnings = []
    for step in setup_of(layout.mesh).steps:
        if names_read.isdisjoint(("", *step.names)):
            continue
        subject = f"Step {step.names[0]} of the deck"
        if step.lacks_base_state:
            warnings.append(_PERTURBATION.about(subject))
        if step.is_transport and len(instants) > 1:
            warnings.append(_TRANSPORT.about(subject))
    first_of_each_kind = {warning.kind: warning for warning in reversed(warnings)}
    return list(first_of_each_kind.values())
