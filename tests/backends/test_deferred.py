"""The GPU's deferred arrays give what NumPy gives."""

import numpy as np
import pytest

from gpufatigue_backends import get_backend, pick

RANDOM = np.random.default_rng(0)
A = RANDOM.normal(size=(20, 7, 3)).astype("float32")
LONG = RANDOM.integers(-50, 50, (3, 5000)).astype("float32")
LONG[1, [700, 4100]] = np.nan

ON_TAPE = {
    "arithmetic": lambda xp, a: (2 - a) * a[:, :1, ::-1] / (1 + abs(a) ** 1.5) + np.float32(3) * -a[0],
    "functions": lambda xp, a: (
        xp.sin(a) + xp.cos(1e6 * xp.floor(a)) + xp.atan(xp.tan(a)) + xp.log(xp.exp(a) + xp.sign(a) + 1)
    ),
    "limits": lambda xp, a: xp.asin(xp.clip(a, -1.0, 1.0)) + xp.clip(a, None, a[:1]) + xp.maximum(a, 0.0) ** 0.5,
    "truths": lambda xp, a: xp.any(~(a > 1) & (a >= 0) | (a == a[:, :1]), axis=1) ^ xp.all(a < 2, axis=1),
    "integers": lambda xp, a: (xp.argmax(a, axis=1) - 4) % 3 + 2 ** xp.argmin(a, axis=1) // -3 + xp.arange(3),
    "conversions": lambda xp, a: xp.astype(xp.astype(3 * a, xp.int32), a.dtype) + xp.sum(a > 0, axis=2, keepdims=True),
    "across nodes": lambda xp, a: a * 2 - xp.mean(a * 3, axis=0) + xp.max(a + 1) + xp.roll(a + 2, 3, axis=0),
    "joining": lambda xp, a: xp.concat([xp.stack([a[:5] * 2, a[5:10]], axis=0)[1], a[:0], a + 1], axis=0),
    "reshaping": lambda xp, a: xp.reshape(xp.reshape(xp.permute_dims(a + 1, (0, 2, 1)), (60, 7)) * 2, (4, -1)) + 1,
    "taking": lambda xp, a: xp.take(a + 1, xp.asarray([19, 0, -2, 0]), axis=0) + (a * 2)[xp.arange(4)],
    "picking": lambda xp, a: pick(xp, a * 2, xp.argsort(a[:, :, 0], axis=1)[:, :4]),
    "products": lambda xp, a: xp.matmul(a[0, :3] + 1, xp.matrix_transpose(a)) @ a @ a[0, 0],
    "eigenvalues": lambda xp, a: xp.linalg.eigh(xp.matrix_transpose(a) @ a)[0],
    "eigenvectors": lambda xp, a: abs(xp.linalg.eigh(xp.matrix_transpose(a) @ a)[1]),
    "nothing": lambda xp, a: xp.sum(a[:, :0] + 1, axis=1) + xp.zeros((20, 1), dtype=a.dtype) + xp.ones_like(a[:, 0]),
}


@pytest.fixture
def gpu(emulated_gpu):
    backend = get_backend("cupy")
    emulated_gpu.reset()
    return backend


@pytest.mark.parametrize("name", ON_TAPE)
def test_on_the_tape(emulated_gpu, gpu, name):
    found, expected = gpu.to_host(ON_TAPE[name](gpu.xp, gpu.asarray(A))), ON_TAPE[name](np, A)
    assert found.dtype.kind == expected.dtype.kind and found.shape == expected.shape
    np.testing.assert_allclose(found, expected, rtol=1e-5, atol=2e-5)
    assert {launch.kernel for launch in emulated_gpu.launches} == {"tape"}


@pytest.mark.parametrize("length", [9, 100, 5000])
@pytest.mark.parametrize("name", ["max", "min", "sum", "argmax", "argmin", "argsort"])
def test_along_an_axis_with_ties_and_gaps(gpu, name, length):
    values = LONG[:, 696:][:, :length]
    options = {"axis": 1, "stable": True} if name == "argsort" else {"axis": 1}
    found = getattr(gpu.xp, name)(gpu.asarray(values), **options)
    np.testing.assert_array_equal(gpu.to_host(found), getattr(np, name)(values, **options))


def test_work_within_nodes_is_one_launch_and_one_copy(emulated_gpu, gpu):
    xp, values = gpu.xp, gpu.asarray(A)
    for _ in range(50):
        values = xp.roll(values, 1, axis=1) - xp.mean(values, axis=1, keepdims=True) / 2
    results = [xp.max(values, axis=1), xp.argmax(values[:, :, 0], axis=1), xp.any(values[:, 0] > 0, axis=1)]
    assert [gpu.to_host(result).shape for result in results] == [(20, 3), (20,), (20,)]
    assert (len(emulated_gpu.launches), len(emulated_gpu.downloads)) == (1, 1)


def test_the_rest_of_cupy_still_works(gpu):
    import cupy

    values = gpu.asarray(A) * 2
    before = values + 0
    values[:, 0] = 1.0
    expected = 2 * A
    expected[:, 0] = 1
    np.testing.assert_allclose(gpu.to_host(gpu.xp.hypot(values, before) + 1), np.hypot(expected, 2 * A) + 1, rtol=1e-6)
    np.testing.assert_allclose(
        gpu.to_host(cupy.hypot(values, before) + values.T.T), np.hypot(expected, 2 * A) + expected, atol=1e-5
    )


def test_host_and_device_do_not_mix(gpu):
    device = gpu.asarray(np.ones(3))
    for mixed in (lambda: device + np.ones(3), lambda: np.asarray(device), lambda: gpu.xp.maximum(device, np.ones(3))):
        with pytest.raises(TypeError):
            mixed()


def test_what_is_pending_survives_a_lack_of_memory(emulated_gpu, gpu):
    doubled = gpu.asarray(LONG) * 2
    with emulated_gpu.only_free(1000), pytest.raises(MemoryError):
        gpu.to_host(doubled)
    np.testing.assert_array_equal(gpu.to_host(doubled), 2 * LONG)


def test_arrays_of_other_types_mix_in(gpu):
    """CuPy keeps them, and the tape takes over again when a result has its precision."""
    xp, values = gpu.xp, gpu.asarray(A)
    wide = xp.astype(values, xp.float64) * (values + 1)
    alias = values
    values += 1
    found = xp.where((values > 0) & xp.signbit(wide), xp.astype(wide, values.dtype), alias) * 2
    np.testing.assert_allclose(gpu.to_host(found), np.where((A > -1) & (A < 0), A * (A + 1), A + 1) * 2, rtol=1e-6)
