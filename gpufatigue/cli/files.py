"""``info``, ``convert`` and ``view``."""

import argparse
from pathlib import Path

import numpy as np

from gpufatigue_backends import to_host

from ..assessment.evaluate import IMPLAUSIBLE_STRESS
from ..errors import InputError
from ..model import read as reading
from ..model.model import COMPONENTS, Model
from ..result import load
from .arguments import READING, chosen
from .printing import say, table


def _ranges(model: Model) -> dict[str, str]:
    low, high, without = np.full(6, np.nan), np.full(6, np.nan), 0
    size = max(1, (1 << 20) // len(model.times))
    for start in range(0, len(model), size):
        block = to_host(model.stress[start : start + size])
        low, high = np.fmin(low, np.fmin.reduce(block, (0, 1))), np.fmax(high, np.fmax.reduce(block, (0, 1)))
        without += int(np.isnan(block).any(axis=(1, 2)).sum())
    ranges = {f"stress {name}": f"{a:.6g} to {b:.6g} MPa" for name, a, b in zip(COMPONENTS, low, high, strict=True)}
    if model.units is None and np.fmax.reduce(np.abs([*low, *high])) > IMPLAUSIBLE_STRESS:
        ranges["units"] = "these are no values in MPa: say the unit, such as --units Pa"
    return {"without data": f"{without} nodes"} | ranges


def info(arguments: argparse.Namespace) -> None:
    model = reading.read(*arguments.files, **chosen(arguments, READING))
    table(["", ""], (model.describe() | (_ranges(model) if len(model.times) else {})).items())
    for text in model.notes:
        say(text)
    for text in filter(None, [*model.warnings, model.problem, model.strain_problem]):
        say(f"warning: {text}")


def convert(arguments: argparse.Namespace) -> None:
    target = arguments.output or Path(Path(arguments.files[0]).stem.replace("*", "") + ".h5")
    model = reading.convert(arguments.files, target, **chosen(arguments, READING))
    say(f"{target}: {len(model)} nodes × {len(model.times)} steps")


def view(arguments: argparse.Namespace) -> None:
    from ..views.showing import has_screen

    result = load(arguments.result)
    if not arguments.screenshot and not has_screen():
        raise InputError("There is no screen to open a window on. Use --screenshot FILE.png, or open report.html.")
    names = [name.strip() for names in arguments.criterion or [] for name in names.split(",")]
    options = chosen(arguments, dict.fromkeys(("planes", "past_limit", "edges", "screenshot")))
    result.plot(names or None, arguments.quantity, interactive=not arguments.screenshot, **options)
