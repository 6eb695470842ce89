"""Findley in this checkout and in a release, in turn and on the same histories."""

from collections.abc import Iterator

import numpy as np

from .baseline import Row, histories
from .histories import rolling_contact
from .side_by_side import CHECKOUT, RELEASE, run_in, unpacked_release

NODES = 32_768
PAIRS = 5

TIMED = """
import sys, timeit, warnings, numpy as np, gpufatigue as gf
warnings.simplefilter("ignore")
stress = np.load(sys.argv[1])
steel = gf.Material(bending_limit=549, torsion_limit=370, youngs_modulus=210e3)
print(min(timeit.repeat(lambda: gf.analyse(stress, steel, "findley"), number=1, repeat=4)))
"""


def rows() -> Iterator[Row]:
    yield ["history", "nodes/s", f"nodes/s in {RELEASE}", "ratio"]
    with unpacked_release() as release:
        if release is None:
            yield ["needs a checkout with the release", "", "", ""]
            return
        path = release / "stress.npy"
        for name, stress in (("the workload", histories(NODES)), ("rolling contact", rolling_contact(NODES))):
            np.save(path, stress)
            pairs = [[float(run_in(folder, TIMED, str(path))) for folder in (CHECKOUT, release)] for _ in range(PAIRS)]
            here, earlier = NODES / np.array(pairs).T
            yield [name, f"{np.median(here):,.0f}", f"{np.median(earlier):,.0f}", f"{np.median(here / earlier):.2f}×"]
