"""Sorting out the planes that tie."""

import math

import numpy as np

from .compiling import borrowing, kernel
from .plain_geometry import Triple, dot, put, triple


@kernel
def tied_first(
    values: np.ndarray,
    normals: np.ndarray,
    band: np.ndarray,
    usual: int,
    cosine: float,
    tied_values: np.ndarray,
    tied_normals: np.ndarray,
    counts: np.ndarray,
) -> None:
    """See ``Fused.tied_first``. The last three arguments receive what it gives."""
    places = values.shape[1]
    tied, apart = np.empty(places, np.intp), np.empty(places, np.intp)
    for node in range(values.shape[0]):
        count = _sort_tied(values[node], normals[node], band[node], tied)
        distinct = 0
        for place in range(count):
            if not _is_near(normals[node], apart[:distinct], triple(normals[node], tied[place]), cosine):
                apart[distinct] = tied[place]
                distinct += 1
        chosen = apart if 0 < distinct <= usual else tied
        counts[node] = distinct if 0 < distinct <= usual else count
        for place in range(places):
            source = chosen[place if place < counts[node] else 0]
            tied_values[node, place] = values[node, source]
            put(tied_normals[node], place, triple(normals[node], source))


@borrowing
def _sort_tied(values: np.ndarray, normals: np.ndarray, band: float, order: np.ndarray) -> int:
    """Fill ``order`` with the tied planes, each once and the highest first. Returns their number, at least 1."""
    top = values[0]
    for value in values:
        top = max(top, value)
    count = order[0] = 0
    for plane in range(len(values)):
        is_new = values[plane] >= top - band
        for place in range(count):
            is_new = is_new and triple(normals, order[place]) != triple(normals, plane)
        if is_new:
            place = count
            while place > 0 and values[order[place - 1]] < values[plane]:
                order[place] = order[place - 1]
                place -= 1
            order[place] = plane
            count += 1
    return max(count, 1)


@borrowing
def _is_near(normals: np.ndarray, chosen: np.ndarray, normal: Triple, cosine: float) -> bool:
    nearest = 0.0
    for plane in chosen:
        nearest = max(nearest, abs(dot(triple(normals, plane), normal)))
    return nearest >= cosine


@kernel
def break_tie(fade: np.ndarray, values: np.ndarray, value: np.ndarray, winner: np.ndarray, anchor: np.ndarray) -> None:
    """From the most damaging plane up the band, to each that is the most damaging above the last."""
    for node in range(values.shape[0]):
        total, limit = 0.0, 1.0
        plane = winner[node] = _worst_above(fade[node], values[node], limit)
        while 0 < fade[node, plane] < limit:
            total += (limit - fade[node, plane]) * values[node, plane]
            limit = fade[node, plane]
            plane = _worst_above(fade[node], values[node], limit)
        is_rated = fade[node, plane] == 0
        for other in values[node]:
            is_rated = is_rated and not math.isnan(other)
        value[node] = total + limit * values[node, plane] if is_rated else math.nan
        anchor[node] = plane


@borrowing
def _worst_above(fade: np.ndarray, values: np.ndarray, limit: float) -> int:
    worst, largest = 0, -math.inf
    for plane in range(len(values)):
        if fade[plane] < limit and values[plane] > largest:
            worst, largest = plane, values[plane]
    return worst
