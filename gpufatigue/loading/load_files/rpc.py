"""RPC III time histories: .rsp, .drv and .tim."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from gpufatigue_meshes.notes import Remarks

from .recording import BYTES_AT_A_TIME, Channel, Recording
from .rpc_header import Header, layout_of
from .rpc_padding import FADED, recorded_points

SUFFIXES = (".rsp", ".drv", ".tim", ".rpc", ".rpc3")


class RpcFile(Recording):
    may_have_time_column = False

    def __init__(self, path: Path, keep_padding: bool = False) -> None:
        header = Header(path)
        layout = layout_of(header)
        super().__init__(path, _channels(header, layout.channels))
        self._header = header
        self._layout = layout
        self._keeps_padding = keep_padding
        self._holds_floats = layout.dtype.kind == "f"
        self.format = "RPC III, " + ("32-bit floats" if self._holds_floats else "16-bit integers")

        of_padding = Remarks()
        self._points = recorded_points(header, layout, self._all_stored, keep_padding, of_padding)
        self.remarks.note(*(note.about(self.title) for note in of_padding.notes))
        self.remarks.warn(*(warning.about(self.title) for warning in of_padding.warnings))
        if header.number("DELTA_T") > 0:
            self.time_step = header.number("DELTA_T")
        if (repeats := header.number("REPEATS")) > 1:
            self.warn("rpc_repeats", f"REPEATS is {repeats:g}, and the record is taken once. Give an event's repeats.")

    def read(self, places: Sequence[int]) -> np.ndarray:
        values = self.without_gaps(self._stored(self._points, places, np.dtype(float)), places)
        values *= [self._scale(place, stored) for place, stored in zip(places, values.T, strict=True)]
        if not self._keeps_padding:
            for place, samples in zip(places, values.T, strict=True):
                self._warn_of_closing_zeros(place, samples)
        return values

    def _all_stored(self, start: int, stop: int) -> np.ndarray:
        return self._stored(range(start, stop), range(self._layout.channels), self._layout.dtype)

    def _stored(self, points: range, places: Sequence[int], dtype: np.dtype) -> np.ndarray:
        values = np.empty((len(points), len(places)), dtype)
        done = 0
        while done < len(points):
            piece = self._first_piece(points[done:], list(places))
            with np.errstate(invalid="ignore"):  # a NaN is refused later, by its place
                values[done : done + len(piece)] = piece
            done += len(piece)
        return values

    def _first_piece(self, points: range, places: list[int]) -> np.ndarray:
        """A few whole groups, or a part of one. Only they are mapped, so the other channels take no memory."""
        layout = self._layout
        points = points[: max(1, BYTES_AT_A_TIME // layout.point_bytes)]
        first_group, skipped = divmod(points.start, layout.group_points)
        whole_groups = 0 if skipped else len(points) // layout.group_points
        shape = (max(1, whole_groups), layout.channels, layout.group_points)
        groups = np.memmap(self.path, layout.dtype, "r", layout.offset + first_group * layout.group_bytes, shape)
        return groups[:, places, skipped : skipped + len(points)].swapaxes(1, 2).reshape(-1, len(places))

    def _scale(self, place: int, stored: np.ndarray) -> float:
        key = f"SCALE.CHAN_{place + 1}"
        scale = self._header.number(key)
        if self._holds_floats:
            if not math.isnan(scale) and scale != 1:
                fact = f"{key} is {scale:g}, but floats are taken as they are stored"
                self.warn("float_scale", f"{fact}. Check the range of {self.label(place)!r}, and give scale if needed.")
            return 1.0
        if math.isnan(scale) or (scale == 0 and stored.any()):
            stated = self._header.text(key) or "missing"
            raise self.error(f"{key} is {stated}, so {self.label(place)!r} has no size. Export the file again.")
        return scale

    def _warn_of_closing_zeros(self, place: int, samples: np.ndarray) -> None:
        """Those that were not taken for padding: there are too many, or other channels go on."""
        if len(samples) < 3 or samples[-2:].any() or not samples.any():
            return
        zeros = int(np.argmax(samples[::-1] != 0))
        before = samples[:-zeros]
        distance_from_zero = max(before.min(), -before.max())
        if distance_from_zero > FADED * np.abs(before).max():
            fact = f"{self.label(place)!r} drops to zero for its last {zeros} samples, which are kept"
            self.warn("padding", f"{fact}. If they are padding, they make a large false cycle: cut them.")


def _channels(header: Header, count: int) -> list[Channel]:
    if count > header.size:  # far more than it could describe
        raise header.error(f"CHANNELS is {count}, too many for its header. Export the file again.")
    numbers = range(1, count + 1)
    return [Channel(header.text(f"DESC.CHAN_{number}"), header.text(f"UNITS.CHAN_{number}")) for number in numbers]
