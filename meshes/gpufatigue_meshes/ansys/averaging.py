"""Which values at the corners of elements are averaged into one row of results.

Solids are averaged within a material. Shells and layered solids are averaged within a material, a section and a face.
Nothing else is averaged: not beams, not elements of several layers, and none whose axes are not known.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .database import Database
from .elements import Kind
from .survey import Batch

_SAME_FACE = np.cos(np.radians(20))  # shells that meet at a sharper fold keep their own values


class Share(NamedTuple):
    """Where the values of a batch go."""

    batch: Batch
    targets: np.ndarray  # the row of each value, (elements, values)
    weights: np.ndarray  # less than 1 at a node that is several corners of its element


class Region(NamedTuple):
    """Rows of results that make one piece."""

    sites: np.ndarray  # of each row, its node's place among the points
    shares: list[Share]
    elements: np.ndarray  # of each row, the label of one of the elements that it is averaged over


def region_of(database: Database, batches: Sequence[Batch]) -> Region:
    """For batches of one kind. Rows are in the order of their nodes."""
    corner_sites = [_corner_sites(database, batch) for batch in batches]
    sites = np.concatenate([_value_sites(batch, own).ravel() for batch, own in zip(batches, corner_sites, strict=True)])
    value_counts = np.concatenate([np.full(len(batch.rows), batch.value_count) for batch in batches])
    rows = np.concatenate([batch.rows for batch in batches])
    bodies = np.repeat(_bodies(database, batches[0], rows), value_counts)
    if batches[0].is_axial:
        bodies = np.arange(len(sites))
    elif batches[0].element_type.kind is not Kind.SOLID:
        is_top = np.concatenate([_is_top(batch).ravel() for batch in batches])
        if batches[0].element_type.shape == "quad" and not batches[0].lacks_angles:
            normals = np.concatenate([_outward(database.points[own]) for own in corner_sites])
            faces = _faces_by_direction(_numbered(sites, bodies), normals)
        else:
            faces = is_top.astype(np.int64)
        bodies = _numbered(bodies, faces)
    targets = _numbered(sites, bodies)
    row_sites = np.zeros(targets.max() + 1, np.int64)
    row_sites[targets] = sites
    row_elements = np.zeros(len(row_sites), np.int32)
    row_elements[targets] = np.repeat(database.elements.labels[rows], value_counts)
    ends = np.cumsum([len(batch.rows) * batch.value_count for batch in batches])
    shares = []
    for batch, own in zip(batches, np.split(targets.astype(np.int32), ends[:-1]), strict=True):
        own = own.reshape(len(batch.rows), batch.value_count)
        shares.append(Share(batch, own, _weights(batch, own)))
    return Region(row_sites, shares, row_elements)


def restricted(region: Region, wanted_sites: np.ndarray) -> Region:
    """With only the rows at the nodes of the mask, and the elements that have a share in them."""
    is_kept = wanted_sites[region.sites]
    new_rows = np.maximum(np.cumsum(is_kept, dtype=np.int32) - 1, 0)  # any row will do for a value without weight
    shares = []
    for batch, targets, weights in region.shares:
        is_needed = is_kept[targets].any(axis=1)
        if is_needed.any():
            needed = targets[is_needed]
            shares.append(Share(batch.take(is_needed), new_rows[needed], weights[is_needed] * is_kept[needed]))
    return Region(region.sites[is_kept], shares, region.elements[is_kept])


def _corner_sites(database: Database, batch: Batch) -> np.ndarray:
    return database.sites(database.elements.nodes[batch.rows, : batch.element_type.corner_count])


def _value_sites(batch: Batch, corner_sites: np.ndarray) -> np.ndarray:
    repeats = batch.value_count // corner_sites.shape[1]
    return np.repeat(corner_sites, repeats, axis=1) if batch.is_axial else np.tile(corner_sites, repeats)


def _bodies(database: Database, sample: Batch, rows: np.ndarray) -> np.ndarray:
    """A number for each element, the same for those that may be averaged."""
    elements = database.elements
    if sample.lacks_angles or sample.has_several_layers or sample.element_type.shape == "line":
        return np.arange(len(rows))
    bodies = _ranks(elements.materials[rows])
    if sample.element_type.kind is Kind.SOLID:
        return bodies
    bodies = _numbered(bodies, _ranks(elements.sections[rows]))
    return _numbered(bodies, _ranks(elements.real_constants[rows]))  # the thickness of older shells


def _is_top(batch: Batch) -> np.ndarray:
    return np.tile(2 * np.arange(batch.value_count) >= batch.value_count, (len(batch.rows), 1))


def _outward(corners: np.ndarray) -> np.ndarray:
    """For each value of some shells, the direction in which its face looks."""
    normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
    lengths = np.linalg.norm(normals, axis=1, keepdims=True)
    normals = normals / np.where(lengths > 0, lengths, 1)
    signs = np.repeat([-1.0, 1.0], 4)
    return (signs[:, None] * normals[:, None]).reshape(-1, 3)


def _faces_by_direction(meetings: np.ndarray, normals: np.ndarray) -> np.ndarray:
    """Numbers the faces that meet at each node. Those that look the same way are one, whichever is called the top."""
    faces = np.zeros(len(meetings), np.int64)
    left = np.argsort(meetings, kind="stable")
    while len(left):
        leads = np.concatenate([[True], np.diff(meetings[left]) != 0])
        leaders = left[leads][np.cumsum(leads) - 1]
        agrees = leads | (np.einsum("ij,ij->i", normals[left], normals[leaders]) > _SAME_FACE)
        left = left[~agrees]
        faces[left] += 1
    return faces


def _numbered(major: np.ndarray, minor: np.ndarray) -> np.ndarray:
    """The rank of each pair of numbers that are not negative."""
    return _ranks(major * (minor.max() + 1) + minor)


def _ranks(values: np.ndarray) -> np.ndarray:
    if values.min() < 0 or values.max() > 4 * len(values):
        return np.unique(values, return_inverse=True)[1]
    occurs = np.zeros(values.max() + 1, bool)
    occurs[values] = True
    return (np.cumsum(occurs) - 1)[values]


def _weights(batch: Batch, targets: np.ndarray) -> np.ndarray:
    """So that an element counts once at a node, even if it is degenerate."""
    if batch.is_axial:
        return np.ones(targets.shape, np.float32)
    repeats = np.zeros(targets.shape, np.int8)
    for column in targets.T:
        repeats += targets == column[:, None]
    return np.float32(1) / repeats
