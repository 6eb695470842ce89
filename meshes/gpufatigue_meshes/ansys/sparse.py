"""The two ways in which ANSYS leaves zeros and repeats out of a record.

Each function takes the data words of records that are alike, one record a row, and returns their values.
"""

from typing import NamedTuple

import numpy as np

_MASK_BITS = 32
_WALKED_TOGETHER_FROM = 32  # records


class Malformed(ValueError):
    """A record contradicts itself."""


class _Windows(NamedTuple):
    records: np.ndarray
    starts: np.ndarray  # the first place that is filled
    counts: np.ndarray  # negative where one value fills them all
    sources: np.ndarray  # the word of the first value


def from_bits(words: np.ndarray, size: int, dtype: np.dtype) -> np.ndarray:
    """The size, a mask, then the values whose bit is set."""
    if size > _MASK_BITS or words.shape[1] < 2:
        raise Malformed
    masks = words[:, 1].astype("<u4")
    counts = np.bitwise_count(masks)
    packed = words[:, 2:].view(dtype)
    if counts.max() > packed.shape[1] or int(masks.max()) >> size:
        raise Malformed
    values = np.zeros((len(words), size), dtype)
    if (masks == masks[0]).all():
        places = [place for place in range(size) if int(masks[0]) >> place & 1]
        values[:, places] = packed[:, : len(places)]
        return values
    is_stored = np.unpackbits(masks.view(np.uint8).reshape(-1, 4), axis=1, count=size, bitorder="little")
    values[is_stored.view(bool)] = packed[np.arange(packed.shape[1]) < counts[:, None]]
    return values


def from_windows(words: np.ndarray, size: int, dtype: np.dtype) -> np.ndarray:
    """The size, the number of windows, then the windows."""
    step = dtype.itemsize // 4
    if len(words) >= _WALKED_TOGETHER_FROM:
        return _filled(words, _walk_together(words, step), size, dtype)
    return np.concatenate([_filled(row[None], _walk(row, 1, step)[0], size, dtype) for row in words])


def from_column_groups(row: np.ndarray, size: int, dtype: np.dtype) -> np.ndarray:
    """One record of a table, such as three displacements and three rotations a node.

    The size, the number of groups of columns and their widths come first. Then each group has its own windows.
    """
    widths = row[2 : 2 + max(row[1], 0)].tolist()
    if not widths or min(widths) < 1 or size % sum(widths):
        raise Malformed
    row_count = size // sum(widths)
    position = 2 + len(widths)
    groups = []
    for width in widths:
        windows, position = _walk(row, position, dtype.itemsize // 4)
        groups.append(_filled(row[None], windows, row_count * width, dtype).reshape(row_count, width))
    return np.hstack(groups).ravel()


def _walk(row: np.ndarray, position: int, step: int) -> tuple[_Windows, int]:
    """The windows of one record, whose number stands at ``position``, and the position after them."""
    words = np.ascontiguousarray(row, np.int32).data
    windows = []
    try:
        window_count = words[position]
        position += 1
        for _ in range(window_count):
            place = words[position]
            if place > 0:
                windows.append((0, place, 1, position + 1))
                position += 1 + step
            else:
                count = words[position + 1]
                windows.append((0, -place, count, position + 2))
                position += 2 + step * max(count, 1)
    except IndexError:
        raise Malformed from None
    return _Windows(*np.array(windows, np.int64).reshape(-1, 4).T), position


def _walk_together(words: np.ndarray, step: int) -> _Windows:
    """The first window of every record, then the second, and so on."""
    length = words.shape[1]
    records = np.arange(len(words))
    positions = np.full(len(words), 2)
    rounds = [np.zeros((4, 0), np.int64)]
    for window in range(words[:, 1].max()):
        goes_on = words[records, 1] > window
        records = records[goes_on]
        positions = positions[goes_on]
        if positions.max() + 1 >= length:
            raise Malformed
        places = words[records, positions].astype(np.int64)
        is_single = places > 0
        counts = np.where(is_single, 1, words[records, positions + 1]).astype(np.int64)
        sources = positions + np.where(is_single, 1, 2)
        rounds.append(np.stack([records, np.abs(places), counts, sources]))
        positions = sources + step * np.maximum(counts, 1)
    return _Windows(*np.hstack(rounds))


def _filled(words: np.ndarray, windows: _Windows, size: int, dtype: np.dtype) -> np.ndarray:
    step = dtype.itemsize // 4
    lengths = np.abs(windows.counts)
    source_ends = windows.sources + step * np.maximum(windows.counts, 1)
    overruns = (windows.starts + lengths > size) | (source_ends > words.shape[1]) | (lengths == 0)
    if overruns.any() or lengths.sum() > len(words) * size:
        raise Malformed
    within = np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    strides = np.repeat(np.where(windows.counts > 0, step, 0), lengths)
    sources = np.repeat(windows.records * words.shape[1] + windows.sources, lengths) + strides * within
    places = np.repeat(windows.records * size + windows.starts, lengths) + within
    values = np.zeros((len(words), size), dtype)
    values.ravel()[places] = words.ravel()[sources[:, None] + np.arange(step)].view(dtype)[:, 0]
    return values
