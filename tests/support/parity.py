"""Checks that any backend has to pass."""

import numpy as np

from gpufatigue_backends import LAYERS, MEASURES, Backend, DamageLaw, MeanForm

from .margins import rounding
from .paths import as_matrices, random_histories, special_paths
from .reference import Tensor, hemisphere


def check_statistics(backend):
    """Against brute force, with and without 3 GPa of pressure, which must cost the shear amplitude no digits."""
    histories = np.concatenate([random_histories(2, 12), list(special_paths(12).values()), np.full((1, 12, 6), 70.0)])
    histories[1, :, :3] -= 3000
    histories = histories.astype(backend.precision).astype(float)
    normals = np.vstack([np.eye(3), -hemisphere(34)])
    with backend.active():
        found = backend.plane_statistics(backend.asarray(histories), backend.asarray(normals[None]), MEASURES["circle"])
        found = np.array([backend.to_host(part) for part in found])
    for node, history in enumerate(histories):
        tensor = Tensor(as_matrices(history))
        normal = tensor.on(normals)
        margin = rounding(backend.precision) * np.abs(history).max()
        np.testing.assert_allclose(found[:2, node], [normal.max(-1), normal.min(-1)], rtol=0, atol=margin)
        shear_margin = rounding(backend.precision) * np.ptp(history, axis=0).max() + rounding("float64") * 3000
        np.testing.assert_allclose(found[2, node], tensor.shear(normals), rtol=0, atol=shear_margin)


def check_shapes(backend):
    """Every measure, more planes than a block holds, more steps than a tile, and planes for each node."""
    rng = np.random.default_rng(0)
    for steps, planes, measures in ((9, 131, MEASURES), (1, 1, ["circle"]), (700, 5, ["circle", "rms"])):
        histories, normals = random_histories(2, steps), rng.normal(size=(2, planes, 3))
        normals /= np.linalg.norm(normals, axis=2, keepdims=True)
        for measure in measures:
            with backend.active():
                found = backend.plane_statistics(
                    backend.asarray(histories), backend.asarray(normals), MEASURES[measure]
                )
                found = [backend.to_host(part) for part in found]
            expected = Backend("float64").plane_statistics(histories, normals, MEASURES[measure])
            np.testing.assert_allclose(found, expected, atol=2 * rounding() * np.abs(histories).max())


def power_law(backend, nodes, weights, slope):
    """A cycle's damage is its parameter to the power ``slope``."""
    rows = [(*weights, *[0] * (7 - len(weights))), 0, 1, (0, slope), 0, 0]
    return DamageLaw(*(backend.asarray(np.array([row] * nodes, float)) for row in rows))


def slow_count(counted, carried, weights, slope):
    """ASTM E1049 for a repeating history, a sample at a time, keeping each reversal's place."""
    order = (np.argmax(counted) + np.arange(len(counted) + 1)) % len(counted)
    x, carried, stack, total = counted[order], carried[:, order], [0], 0.0
    for t in range(1, len(x)):
        if len(stack) > 1 and (x[t] - x[stack[-1]]) * (x[stack[-1]] - x[stack[-2]]) >= 0:
            stack.pop()
        stack.append(t)
        while len(stack) > 2 and abs(x[t] - x[stack[-2]]) >= abs(x[stack[-2]] - x[stack[-3]]):
            closing = carried[:, t - 1] + (carried[:, t] - carried[:, t - 1]) * (x[stack[-3]] - x[t - 1]) / (
                x[t] - x[t - 1]
            )
            a, during = abs(x[stack[-2]] - x[stack[-3]]) / 2, np.c_[carried[:, stack[-3] : t], closing]
            high, (one, two, three) = during[0].max(), np.resize(np.ptp(during, axis=1), 3)
            terms = np.pad(weights, (0, 7 - len(weights))) * [
                a,
                high,
                a * high,
                one,
                two * three,
                a * two,
                three * high,
            ]
            total += max(min(terms.sum(), 2 * terms[[0, 1, 2, 3, 5]].sum()), 0) ** slope
            del stack[-3:-1]
    return total


def check_counting(backend):
    """Noise, and a ring-down that leaves a deep stack of open reversals and is longer than a tile."""
    rng, time = np.random.default_rng(0), np.arange(1200)
    ringing = np.cos(time * 1.1)[:, None] * np.exp(-time / 400)[:, None] * [1, 0.5, 0.2] + 1e-3 * rng.normal(
        size=(1200, 3)
    )
    for loads, weights in (
        (rng.normal(size=(90, 3)), (1, 0.3, 0.2, 0.1, 0.1, 0.2, 0.3)),
        (ringing, (1, 0.3, 0.2, 0.1)),
    ):
        coefficients = rng.normal(size=(2, 3, 4 if len(weights) == 7 else 2, 3))
        with backend.active():
            law = power_law(backend, 2, weights, 3)
            found = backend.to_host(
                backend.rainflow_damage(backend.asarray(loads[None]), backend.asarray(coefficients), law)
            )
        expected = [[slow_count(s[0], s[1:], weights, 3) for s in node] for node in coefficients @ loads.T]
        # A term may be a tenth of the products that make it, and the cube triples its error.
        np.testing.assert_allclose(found, expected, rtol=30 * rounding())


def check_listed_cycles(backend):
    """More than are summed at once. A parameter is the amplitude plus 0.3 of the highest carried value."""
    rng = np.random.default_rng(0)
    low = rng.normal(size=700)
    high, repeats = low + rng.uniform(0, 2, 700), rng.uniform(0, 3, 700)
    coefficients = rng.normal(size=(2, 3, 2, 2))
    with backend.active():
        listed = backend.asarray(np.column_stack([high, low, repeats]))
        found = backend.listed_damage(listed, backend.asarray(coefficients), power_law(backend, 2, (1, 0.3), 3))
        found = backend.to_host(found)
    (scale, _), (factor, constant) = np.moveaxis(coefficients, (2, 3), (0, 1))[..., None]
    parameters = np.abs(scale) * (high - low) / 2 + 0.3 * (np.maximum(factor * high, factor * low) + constant)
    np.testing.assert_allclose(found, np.maximum(parameters, 0) ** 3 @ repeats, rtol=30 * rounding())


def check_importance(backend):
    """The cycles have amplitudes 4, 2 and 0.5. Each rates its two reversals, over the root of the largest."""
    signal = np.array([1.0, 4, 1, 2, -1, -4, 3, -1, 0])
    with backend.active():
        history, coefficients = backend.asarray(signal[None, :, None]), backend.asarray(np.ones((1, 1, 2, 1)))
        found = backend.to_host(backend.rainflow_importance(history, coefficients, power_law(backend, 1, (1,), 3)))
    np.testing.assert_allclose(found[0], np.array([0, 4, 0.5, 0.5, 0, 4, 2, 2, 0]) / 2, rtol=rounding())


def check_fading(backend):
    """One cycle of amplitude 2 under a carried signal of ±100, whose damage is its parameter 2 + 0.01·(±100)."""
    loads = np.array([[[2.0, 100], [-2, 100]]])
    cases = [(0, 1, 3), (1, 1, 3), (2, 1, 3), (8, 1, 2.25), (8, -1, 1)]
    a_ref, sign, expected = np.transpose(cases)
    coefficients = np.array([[np.diag([1, each])] for each in sign])
    with backend.active():
        law = power_law(backend, len(cases), (1, 0.01), 1)._replace(a_ref=backend.asarray(a_ref))
        damage = backend.rainflow_damage(backend.asarray(loads), backend.asarray(coefficients), law)
        np.testing.assert_allclose(backend.to_host(damage)[:, 0], expected, rtol=rounding())


def check_mean_rules(backend):
    """One cycle of amplitude 2 whose damage is its corrected amplitude, under each of five means of the last signal."""
    means = np.array([-5.0, -1, 3, 9.9, 20])
    # With q = 2 and U = 1, the elastic term solves a quadratic.
    left = 1 - means[:4] / 10
    elastic = 2 + (1 - left) * (np.sqrt(left**2 + 8) - left) / 2
    cases = [
        (MeanForm.LINE, (0.1, 50), [2, 2, 2 / 0.7, 2 + 0.99 * 50, 102]),
        (MeanForm.PARABOLA, (0.1, 50), [2, 2, 2 / 0.91, 2 + 0.99**2 * 50, 202]),
        (MeanForm.MORROW, (0.1, 50), [2 / 1.5, 2 / 1.1, 2 / 0.7, 2 + 0.99 * 50, 102]),
        (MeanForm.ELASTIC, (0.1, 50, 0, 2), [*elastic, 102]),
        (MeanForm.WALKER, (0.6,), np.maximum(means + 2, 0) ** 0.4 * 2**0.6),
        (MeanForm.HAIGH, (0.5,), [1, 1.5, 1.5 * 2.5 / (1 + 0.5 / 3), 6 * 1.5**2 / 3.5, 6 * 1.5**2 / 3.5]),
    ]
    loads = np.array([[[2.0, 1], [-2, 1]]])
    for form, constants, expected in cases:
        between = [[0, 7], [0, 7]] if form == MeanForm.ELASTIC else []
        coefficients = np.array([[[[1, 0], *between, [1, mean]] for mean in means]])
        with backend.active():
            row = backend.asarray(np.pad(constants, (0, 4 - len(constants)))[None])
            law = power_law(backend, 1, (1,), 1)._replace(mean_form=form, mean_constants=row)
            damage = backend.rainflow_damage(backend.asarray(loads), backend.asarray(coefficients), law)
            np.testing.assert_allclose(backend.to_host(damage)[0], expected, rtol=rounding(), err_msg=form.name)


def check_layers(backend):
    """Against many small returns to the ball. The path repeats a point, and has a step along the carried axis alone."""
    rng = np.random.default_rng(0)
    paths = rng.normal(0, 150, (2, 6, 6))
    paths[:, 2] = paths[:, 1]
    paths[:, 4, :5] = paths[:, 3, :5]
    radii = np.linspace([20, 100], [500, 900], LAYERS).T
    layers = np.stack([radii, *rng.uniform(0, 1 / LAYERS, (2, 2, LAYERS))], axis=1)
    centres, previous, expected = np.zeros((2, LAYERS, 6)), np.zeros((2, 6)), []
    for point in np.tile(paths, (1, 2, 1)).swapaxes(0, 1):
        for between in np.linspace(previous, point, 600):
            offset = between[:, None] - centres
            distance = np.maximum(np.linalg.norm(offset[..., :5], axis=2), radii)
            centres += offset * (1 - radii / distance)[..., None]
        previous = point
        expected.append(layers[:, 1:] @ centres)
    with backend.active():
        found = backend.to_host(backend.layer_sums(backend.asarray(paths), backend.asarray(layers)))
    np.testing.assert_allclose(found, np.transpose(expected[6:], (2, 1, 0, 3)), atol=0.1)


CHECKS = (
    check_statistics,
    check_shapes,
    check_counting,
    check_listed_cycles,
    check_importance,
    check_fading,
    check_mean_rules,
    check_layers,
)
