"""How far rounding may move a result. The margins follow from the number format, so no processor exceeds them."""

import numpy as np


def rounding(precision="float32"):
    """The relative error of a sum of a few dozen rounded products."""
    return 32 * float(np.finfo(precision).eps)


def conditioning(stress):
    """For each node, by how much its largest stress exceeds its largest amplitude: rounding acts on the former."""
    return np.abs(stress).max(axis=(1, 2)) / (np.ptp(stress, axis=1).max(axis=1) / 2)


def on_a_found_plane(stress, precision="float32"):
    """The relative error of a value on a plane that a search has found, for each node.

    A maximum is flat: an angle δ from it costs only δ² of its height, so heights that are known to ε fix the plane to
    √ε. Another quantity on that plane is a second harmonic of the angle and moves by up to 2δ, and a frame takes two
    such searches.
    """
    return 4 * np.sqrt(np.finfo(precision).eps * conditioning(stress))


def assert_within(values, expected, margins, what=""):
    errors = np.abs(np.asarray(values) / expected - 1)
    assert (errors <= margins).all(), f"{what}: relative errors {errors} with margins {margins}"
