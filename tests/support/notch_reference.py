"""Slow references for yielding at a notch: the local strain approach by hand, and the layers in small steps."""

import numpy as np
from scipy.optimize import brentq


def strain_at(stress, modulus, strength, exponent):
    return stress / modulus + (stress / strength) ** (1 / exponent)


def first_loading(load, modulus, strength, exponent, rule="neuber"):
    """Local stress and strain at an elastic stress of either sign."""
    weight = 1 if rule == "neuber" else 2 / (1 + exponent)

    def excess(stress):
        return stress**2 + weight * modulus * stress * (stress / strength) ** (1 / exponent) - load**2

    stress = brentq(excess, 0, abs(load) + 1e-9, xtol=1e-12)
    return np.sign(load) * np.array([stress, strain_at(stress, modulus, strength, exponent)])


def masing(loads, *curve):
    """Stress and strain at each turning point, and the closed loops as pairs of them, with a stack as memory."""
    stack, points, loops = [], [], []
    for load in loads:
        while len(stack) > 1 and abs(load - stack[-1][0]) >= abs(stack[-1][0] - stack[-2][0]):
            loops.append((len(points), stack.pop()[1], stack.pop()[1]))
        if len(stack) == 1 and abs(load) > abs(stack[0][0]):
            stack.pop()
        if stack:
            point = stack[-1][1] + 2 * first_loading((load - stack[-1][0]) / 2, *curve)
        else:
            point = first_loading(load, *curve)
        stack.append((load, point))
        points.append(point)
    return np.array(points), loops


def von_mises(tensors):
    deviator = tensors - tensors[..., :3].mean(axis=-1, keepdims=True) * np.array([1, 1, 1, 0, 0, 0])
    return np.sqrt(1.5 * deviator**2 @ [1, 1, 1, 2, 2, 2])


def stepped_layers(history, modulus, strength, exponent, highest, splits):
    """Stress and strain from zero load, by a radial return of each of 32 layers after each of many small steps."""
    stress = np.linspace(strength * 1e-6**exponent, first_loading(highest, modulus, strength, exponent)[0], 33)
    plastic = np.append(0, (stress[1:] / strength) ** (1 / exponent))
    radii = np.sqrt(stress**2 + modulus * stress * plastic)
    stress_weights = np.diff(np.diff(stress) / np.diff(radii), prepend=1)
    strain_weights = np.diff(np.diff(plastic) / np.diff(radii), prepend=0)
    centres, previous, states = np.zeros((32, 6)), np.zeros(6), []
    normal = np.array([1, 1, 1, 0, 0, 0])
    for tensor in history:
        for between in np.linspace(previous, tensor, splits + 1)[1:]:
            offsets = between - centres
            centres += offsets * (1 - radii[:-1] / np.maximum(von_mises(offsets), radii[:-1]))[:, None]
        previous = tensor
        local, flow = tensor + stress_weights @ centres, strain_weights @ centres
        strain = (1.3 * local - 0.3 * local[:3].sum() * normal) / modulus + 1.5 * (flow - flow[:3].mean() * normal)
        states.append((local, strain))
    return np.swapaxes(states, 0, 1)
