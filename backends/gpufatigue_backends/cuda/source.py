"""The text of each kernel, preceded by the constants that it shares with the Python side."""

import math
import re
from enum import IntEnum
from importlib.resources import files

from .. import contract
from ..contract import CIRCLE_SLACK, DIRECTIONS, MEASURES, MeanForm, coarse_cells
from . import formulas

KERNELS = ("tape", "bounded_search", "smallest_ball", "rainflow", "layer_sums")
OPTIONS = ("--std=c++17",)

WARP = 32
BLOCK = 128
RESIDENT_BLOCKS = 4
"""Of that size on a multiprocessor, which leaves a thread 128 registers. Half as many in float64."""

STEP_NUMBERS = 8
"""A step that is staged for the plane statistics is padded to this, so that it loads in two pieces."""

COARSE_CELLS = len(coarse_cells()[0])
LEVEL_CELLS = 640
SEARCH_CELLS = COARSE_CELLS + contract.PEAK_LEVELS * LEVEL_CELLS
"""The most cells that the bounded search rates for a node, on one level and on all."""

CELL_NUMBERS = 8
DEEPEST_LEVEL = 11
"""Here the bound is below the rounding of the stresses."""

BALL_DIMENSIONS = 5
BALL_STATE_BYTES = 400
JACOBI_SWEEPS = 6
MERGED_RUNS = 4
TAPE_AXES = 4
INSTRUCTION_BYTES = 272


class Code(IntEnum):
    """The operations of the tape kernel."""

    OF_REALS = 0
    OF_INTEGERS = 1
    REDUCE = 2
    GATHER = 3
    PRODUCT_SUM = 4
    MERGE = 5
    EIGENVECTORS = 6
    STAGE = 7
    EXTREMES = 8
    PLANE_STATISTICS = 9


class Reduction(IntEnum):
    SUM = 0
    MAX = 1
    MIN = 2
    ARGMAX = 3
    ARGMIN = 4


class Output(IntEnum):
    """Of the rainflow kernel."""

    DAMAGE = 0  # (nodes, signals, stretches)
    PARAMETERS = 1  # (nodes, signals, steps): each cycle's, at the two samples where it turns
    CYCLES = 2  # (nodes, signals, 3, steps): the range, and the carried maximum and minimum, where a cycle starts


class Place(IntEnum):
    """Where an operand of the tape kernel is."""

    IN_TAPE = 0
    IN_MEMORY = 1
    IN_SCRATCH = 2


def kernel_source(name: str, precision: str) -> str:
    single = precision == "float32"
    real = "float" if single else "double"
    definitions = [f"#define {macro} {value}" for macro, value in _constants(4 if single else 8).items()]
    kernel = re.sub(r'#include "(.*)"', lambda included: _text(included[1]), _text(f"{name}.cu"))
    return "\n".join([f"typedef {real} real;", *definitions, kernel])


def _text(file: str) -> str:
    return files(__package__).joinpath(file).read_text(encoding="utf-8")


def _numbers(names: dict[str, object]) -> dict[str, float | str]:
    return {name: value for name, value in names.items() if name.isupper() and isinstance(value, int | float)}


def _constants(bytes_per_number: int) -> dict[str, float | str]:
    constants = _numbers(vars(contract)) | _numbers(globals())
    constants |= {f"MEAN_{form.name}": form.value for form in MeanForm}
    constants |= {f"REDUCE_{reduction.name}": reduction.value for reduction in Reduction}
    constants |= {f"OUTPUT_{output.name}": output.value for output in Output}
    constants |= {member.name: member.value for member in (*Code, *Place)}
    constants["RESIDENT_BLOCKS"] = RESIDENT_BLOCKS * 4 // bytes_per_number
    constants["REAL_FORMULAS"] = formulas.cases(formulas.OF_REALS)
    constants["INTEGER_FORMULAS"] = formulas.cases(formulas.OF_INTEGERS)
    constants["INFINITE"] = "real(__int_as_float(0x7f800000))"
    constants["NOWHERE"] = 2**31 - 1
    constants["SLACK"] = f"real({1 + CIRCLE_SLACK[bytes_per_number]})"
    for measure in ("hull", "rms"):
        directions = DIRECTIONS[MEASURES[measure]]
        prefix = measure.upper()
        constants[f"{prefix}_DIRECTIONS"] = directions
        constants[f"{prefix}_COS"] = f"real({math.cos(math.pi / directions)})"
        constants[f"{prefix}_SIN"] = f"real({math.sin(math.pi / directions)})"
    return constants
