"""Which points of an RPC III file are the record. Under a mean load, padding with zeros is a large false cycle."""

from collections.abc import Callable

import numpy as np

from gpufatigue_meshes.notes import Remarks

from ...errors import Note
from .rpc_header import Header, Layout

Stored = Callable[[int, int], np.ndarray]
"""The stored numbers ``(points, channels)`` of all channels, from one point up to another."""

FADED = 0.01
"""A channel has faded out if it ends under this share of its peak."""

_LOOKED_BACK = 256  # points before the padding, to tell a fade from a jump
_SEARCHED_AT_A_TIME = 4096


def recorded_points(header: Header, layout: Layout, stored: Stored, keep_padding: bool, remarks: Remarks) -> range:
    has_half_frames = header.number("HALF_FRAMES") == 1
    points = range(_points_with_half_frames(header, layout, stored) if has_half_frames else layout.points)
    _warn_of_surplus(header, layout, points.stop + has_half_frames * layout.frame_points, remarks)
    if has_half_frames and not keep_padding:
        points = _without_half_frames(points, layout.frame_points // 2, stored, remarks)
    if header.text("SAMPLES"):
        points = _stated_samples(header, layout, points, remarks)
        if not has_half_frames:
            return points
    return points if keep_padding else _without_filling(points, layout, stored, remarks)


def _points_with_half_frames(header: Header, layout: Layout, stored: Stored) -> int:
    """FRAMES may or may not count the two halves. If it does not, the record goes on into one more frame."""
    longer = layout.points + layout.frame_points
    if layout.bytes_for(longer) > header.path.stat().st_size:
        return layout.points
    half = layout.frame_points // 2
    ends_empty = not stored(layout.points - half, layout.points).any()
    return layout.points if ends_empty and not stored(layout.points, longer - half).any() else longer


def _warn_of_surplus(header: Header, layout: Layout, points: int, remarks: Remarks) -> None:
    surplus = header.path.stat().st_size - layout.bytes_for(points)
    if surplus >= layout.group_bytes:
        text = f"{surplus} bytes follow the {header.text('FRAMES')} FRAMES of its header, and are not read."
        remarks.warn(Note("unread_data", f"{text} If the record is longer, export it again."))


def _without_half_frames(points: range, half: int, stored: Stored, remarks: Remarks) -> range:
    """One that holds data is kept."""
    start = 0 if stored(0, half).any() else half
    stop = points.stop if stored(points.stop - half, points.stop).any() else points.stop - half
    if left_out := len(points) - (stop - start):
        remarks.note(Note("padding", f"{left_out} samples of empty half frames (HALF_FRAMES) are left out."))
    return range(start, stop)


def _stated_samples(header: Header, layout: Layout, points: range, remarks: Remarks) -> range:
    samples = header.count("SAMPLES")
    if samples > max(layout.points, points.stop):
        raise header.error(f"SAMPLES is {samples}, but its frames hold {layout.points}. Export the file again.")
    if len(points) - samples >= layout.group_points:
        text = f"SAMPLES is {samples}, so the other {len(points) - samples} points of its frames are not read."
        remarks.warn(Note("unread_data", f"{text} That is more than padding: check the record's length."))
    return points[:samples]


def _without_filling(points: range, layout: Layout, stored: Stored, remarks: Remarks) -> range:
    """Writers fill the last frame, or the last group, of every channel with zeros or with its last value."""
    if len(points) < 3:
        return points
    last = stored(points.stop - 1, points.stop)
    alike = _length_of_run(points[-layout.group_points :], last, stored)
    if not 0 < alike < min(layout.group_points, len(points) - 1):
        return points
    if last.any():
        return _without_repeats(points, alike - 1, remarks)
    before = points[:-alike][-_LOOKED_BACK:]
    return _without_zeros(points, alike, stored(before.start, before.stop).astype(float), remarks)


def _length_of_run(points: range, last: np.ndarray, stored: Stored) -> int:
    """How many of the last points equal ``last``. One group may be the whole file, so they are read bit by bit."""
    for alike in range(0, len(points), _SEARCHED_AT_A_TIME):
        some = points[: len(points) - alike][-_SEARCHED_AT_A_TIME:]
        differs = (stored(some.start, some.stop) != last).any(axis=1)
        if differs.any():
            return alike + int(np.argmax(differs[::-1]))
    return len(points)


def _without_repeats(points: range, repeats: int, remarks: Remarks) -> range:
    """They make no cycle, but would add to the hours."""
    if repeats < 2:  # may be chance
        return points
    remarks.note(Note("padding", f"The last {repeats} samples repeat the one before, and are left out as padding."))
    return points[:-repeats]


def _without_zeros(points: range, zeros: int, before: np.ndarray, remarks: Remarks) -> range:
    step_to_zero = np.abs(before[-1])
    is_like_other_steps = not (step_to_zero > 1.5 * np.abs(np.diff(before, axis=0)).max(axis=0)).any()
    if zeros == 1 and is_like_other_steps:
        return points
    text = f"The last {zeros} samples are zero in all channels, and are left out as padding."
    if (step_to_zero > FADED * np.abs(before).max(axis=0)).any():
        remarks.warn(Note("padding", f"{text} If the load did drop to zero there, set keep_padding."))
    else:
        remarks.note(Note("padding", text))
    return points[:-zeros]
