"""The text of each kernel, preceded by the constants it shares with the other backends."""

import math
from importlib.resources import files

from ..contract import (
    CIRCLE_PASSES,
    CIRCLE_SLACK,
    DIRECTIONS,
    ELASTIC_STEPS,
    LARGEST_LOG_DAMAGE,
    LAYERS,
    MEAN_CONSTANTS,
    MEASURED_AXES,
    MEASURES,
    SHORT_DRAG,
    TINY,
    MeanForm,
)

KERNELS = ("plane_statistics", "rainflow", "layer_sums")
BLOCK = 128
OPTIONS = ("--std=c++17",)
MOST_CHANNELS = 3072
"""One sample of every load channel has to fit the rainflow kernel's shared memory."""


def kernel_source(name: str, precision: str) -> str:
    single = precision == "float32"
    real = "float" if single else "double"
    definitions = [f"#define {macro} {value}" for macro, value in _constants(4 if single else 8).items()]
    kernel = files(__package__).joinpath(f"{name}.cu").read_text(encoding="utf-8")
    return "\n".join([f"typedef {real} real;", *definitions, kernel])


def _constants(bytes_per_number: int) -> dict[str, int | str]:
    constants: dict[str, int | str] = {measure.upper(): code for measure, code in MEASURES.items()}
    constants["BLOCK"] = BLOCK
    constants["CIRCLE_PASSES"] = CIRCLE_PASSES
    constants["LARGEST_LOG_DAMAGE"] = str(LARGEST_LOG_DAMAGE)
    constants |= {f"MEAN_{form.name}": form.value for form in MeanForm}
    constants |= {"MEAN_CONSTANTS": MEAN_CONSTANTS, "ELASTIC_STEPS": ELASTIC_STEPS, "TINY": str(TINY)}
    constants |= {"LAYERS": LAYERS, "MEASURED_AXES": MEASURED_AXES, "SHORT_DRAG": str(SHORT_DRAG)}
    constants["SLACK"] = f"real({1 + CIRCLE_SLACK[bytes_per_number]})"
    for measure in ("hull", "rms"):
        directions = DIRECTIONS[MEASURES[measure]]
        prefix = measure.upper()
        constants[f"{prefix}_DIRECTIONS"] = directions
        constants[f"{prefix}_COS"] = f"real({math.cos(math.pi / directions)})"
        constants[f"{prefix}_SIN"] = f"real({math.sin(math.pi / directions)})"
    return constants
