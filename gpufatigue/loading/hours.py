"""How many hours one pass of a history stands for."""

from ..errors import Note
from ..model.model import Model
from ..settings import Settings
from .clock import AGREE

SECONDS_IN_AN_HOUR = 3600.0


def with_time_step(model: Model, time_step: float | None) -> Model:
    """For a solved history, whose own times need not be seconds."""
    return model if time_step is None else model.replace(duration=len(model.times) * time_step)


def recorded_hours(model: Model, settings: Settings) -> float | None:
    """None if ``block_hours`` is given. Without counting, a whole record is one cycle, whose hours would flatter."""
    if model.duration is None or settings.block_hours or not settings.counts_cycles:
        return None
    return model.duration / SECONDS_IN_AN_HOUR


def with_remarks_on_hours(model: Model, settings: Settings) -> Model:
    if model.duration is None:
        return model
    hours = model.duration / SECONDS_IN_AN_HOUR
    lasts = f"One pass of the loads lasts {hours:.6g} h ({model.duration:.6g} s)"
    if not settings.block_hours:
        use = "which gives the life in hours" if settings.counts_cycles else "but a life in hours needs counting"
        return model.replace(notes=[*model.notes, Note("hours", f"{lasts}, {use}.")])
    if abs(settings.block_hours - hours) <= AGREE * hours:
        return model
    text = f"{lasts}, and block_hours is {settings.block_hours:g}. The life in hours follows block_hours."
    return model.replace(warnings=[*model.warnings, Note("time_conflict", text)])
