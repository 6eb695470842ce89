"""The text of each kernel, preceded by the constants it shares with the other backends."""

import math
from importlib.resources import files

from ..contract import CIRCLE_PASSES, CIRCLE_SLACK, DIRECTIONS, MEASURES

KERNELS = ("plane_statistics", "rainflow")
BLOCK = 128
OPTIONS = ("--std=c++17",)
MOST_CHANNELS = 3072
"""One sample of every load channel has to fit the rainflow kernel's shared memory."""


def kernel_source(name: str, precision: str) -> str:
    single = precision == "float32"
    constants: dict[str, object] = {key.upper(): code for key, code in MEASURES.items()}
    constants |= {
        "BLOCK": BLOCK,
        "CIRCLE_PASSES": CIRCLE_PASSES,
        "SLACK": f"real({1 + CIRCLE_SLACK[4 if single else 8]})",
    }
    for key in ("HULL", "RMS"):
        count = constants[f"{key}_DIRECTIONS"] = DIRECTIONS[MEASURES[key.lower()]]
        constants[f"{key}_COS"] = f"real({math.cos(math.pi / count)})"
        constants[f"{key}_SIN"] = f"real({math.sin(math.pi / count)})"
    lines = [f"typedef {'float' if single else 'double'} real;", *(f"#define {k} {v}" for k, v in constants.items())]
    return "\n".join([*lines, files(__package__).joinpath(f"{name}.cu").read_text(encoding="utf-8")])
