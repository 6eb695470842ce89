"""Service histories: unit load cases times load channels, and duty cycles of several such events."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gpufatigue_backends import to_host

from ..errors import InputError, require_positive, suggestion
from ..model.history import LazyHistory
from ..model.model import Model, as_model, matching_rows, static_field


class Superposed(LazyHistory):
    """``loads`` ``(steps, cases)`` times ``cases`` ``(nodes, cases, 6)``."""

    def __init__(self, cases: np.ndarray, loads: np.ndarray) -> None:
        super().__init__(len(cases), len(loads), lambda rows: loads @ cases[rows])
        self.cases, self.loads = cases, loads


class Event(NamedTuple):
    name: str
    model: Model
    repeats: float


class Sequenced(LazyHistory):
    """The events of a duty cycle, each shown once."""

    def __init__(self, events: list[Event]) -> None:
        steps = sum(len(event.model.times) for event in events)
        super().__init__(
            len(events[0].model),
            steps,
            lambda rows: np.concatenate([to_host(e.model.stress[rows]) for e in events], axis=1),
        )
        self.events = events


def superpose(cases: Mapping[str, Any], channels: Any, static: Any = ()) -> Model:
    """The history Σ channel(t) × unit case, plus static cases such as a preload. It is never stored whole.

    Parameters
    ----------
    cases
        Channel name to the stress under a unit of that load: a one-frame model, or an array ``(nodes, 6)``.
    channels
        A CSV or Excel file with a column for each name, or a mapping or DataFrame of them.
    static
        One more case, or a list of them, that acts in full all the time.
    """
    if not isinstance(cases, Mapping) or not cases:
        raise InputError("cases must map each channel's name to its unit load case, such as {'bending': model}.")
    statics = list(static) if isinstance(static, list | tuple) else [static]
    given = [(f"load case {name!r}", case) for name, case in cases.items()] + [
        ("the static case", case) for case in statics
    ]
    models = [case for _, case in given if isinstance(case, Model)]
    first = to_host(given[0][1]) if not models else None
    base = models[0] if first is None else Model(first[:, None] if first.ndim == 2 else first)
    stress = np.stack([static_field(case, base, what) for what, case in given], axis=1)
    loads, times = load_channels(channels, [str(name) for name in cases])
    loads = np.column_stack([loads, np.ones((len(loads), len(statics)))])
    strain = None
    if len(models) == len(given) and all(model.strain is not None for model in models):
        strain = Superposed(
            np.stack([static_field(m.replace(stress=m.strain), base, "a load case") for m in models], axis=1), loads
        )
    files = [path for model in models for path in model.files] + (
        [Path(channels)] if isinstance(channels, str | PathLike) else []
    )
    return base.replace(
        stress=Superposed(stress, loads),
        strain=strain,
        times=times,
        files=list(dict.fromkeys(files)),
        units="MPa" if len(models) == len(given) and all(model.units for model in models) else None,
        warnings=list(dict.fromkeys(warning for model in models for warning in model.warnings)),
    )


def load_channels(channels: Any, names: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """Loads ``(steps, names)`` and their times. Every channel needs a load case, and every load case a channel."""
    from gpufatigue_meshes.text.headers import role
    from gpufatigue_meshes.text.table import Table, is_number, read_table

    if isinstance(channels, str | PathLike):

        def is_header(cells: Sequence[str]) -> bool:
            trial = Table(Path(channels), list(cells), [], np.zeros(0))
            return not any(map(is_number, cells)) and (
                any(trial.matches(name) for name in names) or any(role(cell) == "time" for cell in cells)
            )

        table = read_table(Path(channels), is_header, f"the channel names {', '.join(names)}")
    else:
        try:
            columns = {str(name): np.asarray(to_host(values), float) for name, values in channels.items()}
        except (AttributeError, TypeError, ValueError):
            raise InputError("channels must be a file, or map each name to an array of numbers.") from None
        if len({values.shape for values in columns.values()}) != 1 or any(
            values.ndim != 1 for values in columns.values()
        ):
            listed = ", ".join(f"{name} has {values.shape}" for name, values in columns.items())
            raise InputError(
                f"The channels are of unequal length, or not flat: {listed}. Give each one value a sample."
            )
        for name, values in columns.items():
            if not np.isfinite(values).all():
                raise InputError(
                    f"Channel {name!r} has a gap at index {np.argmin(np.isfinite(values))}. Fill or cut it."
                )
        table = Table(
            Path("channels"), list(columns), list(columns.values()), np.arange(len(next(iter(columns.values()))))
        )
    used = [table.index(name) for name in names]
    others = [k for k, name in enumerate(table.names) if k not in used and name and any(map(is_number, table.cells[k]))]
    clocks = [
        k
        for k in others
        if role(table.names[k]) in ("time", "step", "frame") or table.names[k].lower() in ("sample", "index")
    ]
    for k in set(others) - set(clocks):
        raise InputError.at(
            table.path,
            table.header_line,
            f"channel {table.names[k]!r} has no load case, so its load would be left out. Add one or remove the "
            f"channel. {suggestion(table.names[k], names)}",
        )
    if len(table.lines) < 2:
        raise InputError.at(table.path, None, "has fewer than two samples. Give the whole history.")
    times = table.numbers(clocks[0]) if clocks else np.arange(len(table.lines), dtype=float)
    _check_clock(table, times)
    return np.column_stack([table.numbers(k) for k in used]), times


def _check_clock(table: Any, times: np.ndarray) -> None:
    """Uneven sampling is fine; a hole in a record that is otherwise evenly sampled is lost data."""
    steps = np.diff(times)
    usual = np.median(steps)
    even = len(steps) >= 20 and np.mean(np.abs(steps - usual) < 0.05 * usual) > 0.95
    if (wrong := (steps < 0) | (even & (steps > 1.9 * usual))).any():
        row = int(np.argmax(wrong)) + 1
        cause = (
            f"time {'runs backwards' if steps[row - 1] < 0 else 'has a gap,'} from {times[row - 1]:g} to {times[row]:g}"
        )
        raise InputError.at(
            table.path, int(table.lines[row]), f"{cause}. Mend the record, or remove the time column to accept it."
        )


def duty_cycle(events: Mapping[str, tuple[Any, float]]) -> Model:
    """One block made of events, each given as ``name: (model or array, repeats)``. Analyse it with rainflow counting.

    Each event is counted as a repeating block of its own, so a cycle that spans two events is not seen.
    """
    try:
        found = [Event(str(name), as_model(model), repeats) for name, (model, repeats) in events.items()]
        first = found[0].model
    except (AttributeError, TypeError, IndexError):
        raise InputError("events must map each name to (model, repeats), such as {'curve': (model, 40)}.") from None
    for name, model, repeats in found:
        require_positive(**{f"repeats of event {name!r}": repeats})
        if model.problem or len(model.times) < 2:
            raise InputError(model.problem or f"Event {name!r} has a single frame. Give it a history.")
        if len(model) != len(first) or not np.array_equal(
            matching_rows(model, first, f"event {name!r}"), np.arange(len(first))
        ):
            raise InputError(
                f"Event {name!r} has other nodes than event {found[0].name!r}. Give all events on one mesh."
            )
    history, files = Sequenced(found), [path for event in found for path in event.model.files]
    return first.replace(
        stress=history, strain=None, times=np.arange(history.shape[1], dtype=float), files=list(dict.fromkeys(files))
    )


def events_of(model: Model) -> list[Event]:
    return model.stress.events if isinstance(model.stress, Sequenced) else [Event("history", model, 1.0)]
