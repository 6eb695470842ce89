"""Findley on each backend, beside the baseline, the one PyPI peer, and the machine's float32 peak."""

from collections.abc import Iterator

import numpy as np

from gpufatigue.planes.grid import plane_grid
from gpufatigue_backends import NAMES, Backend, BackendError, get_backend

from .baseline import Row, baseline_rate, beside_baseline, histories, rate, seconds

NODES = {"numba": (50_000, 5000), "jax": (16_384, 1024), "numpy": (1000, 100), "cupy": (500_000, 100_000)}
FLOPS = 64 * (3 * 11 + 5)
"""For each plane, the least that any scan does: resolve three signals and take one distance, at 64 steps."""


def peak(backend: Backend) -> float:
    """Float32 operations a second in a large matrix product."""
    with backend.active():
        matrix = backend.asarray(np.ones((2048, 2048)))
        return 2 * 2048**3 / seconds(lambda: backend.to_host((matrix @ matrix)[:1, :1]), 5)


def peer_rate() -> float:
    from lcf.criticalplane import search_critical_plane_tensor

    names = ("eps_xx", "eps_yy", "eps_zz", "gamma_xy", "gamma_yz", "gamma_zx")
    strains = dict(zip(names, histories(1)[0].T / 210e3, strict=True))
    return 1 / seconds(lambda: search_critical_plane_tensor(parameter="brown_miller", grid_deg=3, **strains))


def rows() -> Iterator[Row]:
    cpu_peak = peak(get_backend("numpy"))
    yield ["", "search", "nodes/s", "to baseline", f"share of float32 peak (CPU: {cpu_peak / 1e9:.0f} GFLOP/s)"]
    yield [
        "NumPy baseline",
        "3,600 planes",
        *beside_baseline(baseline_rate()),
        f"{baseline_rate() * 3600 * FLOPS / cpu_peak:.0%}",
    ]
    for name in NAMES:
        try:
            backend = get_backend(name)
        except BackendError:
            yield [name, "not available here", "", "", ""]
            continue
        for search, nodes in zip(("bounded", "exhaustive"), NODES[name], strict=True):
            node_rate = rate(histories(nodes), backend=backend, search=search)
            share = node_rate * len(plane_grid(3.0)) * FLOPS / (cpu_peak if backend.device == "CPU" else peak(backend))
            yield [
                f"{name} ({backend.device})",
                search,
                *beside_baseline(node_rate),
                "" if search == "bounded" else f"{share:.0%}",
            ]
    try:
        yield ["lcf-strain-life (Brown-Miller)", "half of the planes", *beside_baseline(peer_rate()), ""]
    except ImportError:
        yield ["lcf-strain-life", "install the extra 'benchmark'", "", "", ""]
