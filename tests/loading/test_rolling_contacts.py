"""Steady rolling with more than one contact. Under a line contact, the orthogonal shear reaches ±0.25 p0."""

import numpy as np
import pytest

import gpufatigue as gf
from support.writers import brick_grid

LINE = gf.hertz_contact(1000.0, along=(50, np.inf), length=1.0)


def tracks(*contacts):
    """Each contact is (position, size, pressure), in those of LINE, and has a strip of the body to itself."""
    fine = [position + size * np.linspace(-3, 3, 49) for position, size, _ in contacts]
    x = np.unique(np.concatenate([*fine, np.linspace(-100, 100, 51)]).round(9))
    depths = np.unique([size * np.linspace(0, 1.25, 6) for _, size, _ in contacts])
    points, cells = brick_grid(LINE.a * x, np.arange(2 * len(contacts)), -LINE.a * depths[::-1])
    track = (points[:, 1] // 2).astype(int)
    position, size, pressure = np.array(contacts)[track].T
    stress = pressure[:, None] * LINE.stress((points[:, 0] - position * LINE.a) / size, 0, -points[:, 2] / size)
    return gf.Model(stress[:, None], points, cells=[("hexahedron", cells)]), track


@pytest.mark.parametrize(
    "others",
    [[(60, 1, 0.98)], [(-40, 1, 0.3)], [(2, 0.05, 0.9)], [(60, 1, 0.9), (-55, 0.5, 0.8)]],
    ids=["ahead", "weak", "narrow and beside the first", "three"],
)
def test_every_contact_has_its_whole_range(others):
    contacts = [(0, 1, 1), *others]
    model, track = tracks(*contacts)
    rolled = gf.steady_rolling(model, (1, 0, 0))
    amplitude = np.ptp(rolled.stress[:, :, 5], axis=1) / 2
    for index, (_, _, pressure) in enumerate(contacts):
        assert amplitude[track == index].max() == pytest.approx(0.25 * pressure * LINE.pressure, rel=0.01)
    assert not rolled.warnings


def test_one_contact_keeps_the_steps_that_were_asked_for():
    model, _ = tracks((0, 1, 1))
    assert [len(gf.steady_rolling(model, (1, 0, 0), steps=steps).times) for steps in (16, 96)] == [16, 96]


def test_too_many_contacts_are_warned_of():
    model, _ = tracks(*[(position, 0.2, 1) for position in range(-90, 100, 18)])
    assert "stepped_over" in [warning.kind for warning in gf.steady_rolling(model, (1, 0, 0)).warnings]
