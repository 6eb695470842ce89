"""Formulas that are applied element by element, and copies."""

from typing import TypeAlias

import numpy as np

from .. import formulas
from ..source import Code
from .instructions import Instruction, instruction
from .tape import Tape
from .views import INTEGER, TRUTH, NotOnTape, View

Term: TypeAlias = View | float

_FOR_TRUTHS = {
    "bitwise_and": "logical_and",
    "bitwise_or": "logical_or",
    "bitwise_xor": "not_equal",
    "invert": "logical_not",
    "where": "where",
}
_SPECIAL_POWERS = {2: "square", 0.5: "sqrt"}


def apply(tape: Tape, name: str, *terms: Term) -> View:
    """The function that NumPy has under that name."""
    if name == "power" and isinstance(terms[0], View) and terms[0].dtype == tape.real:
        if isinstance(terms[1], int | float) and terms[1] in _SPECIAL_POWERS:
            return apply(tape, _SPECIAL_POWERS[terms[1]], terms[0])
    kinds = [_kind(term) for term in terms]
    of_values = set(kinds[1:] if name == "where" else kinds)
    if of_values == {"b"} and name not in formulas.TRUTHS:
        if name not in _FOR_TRUTHS:
            raise NotOnTape
        name = _FOR_TRUTHS[name]
    in_integers = "f" not in kinds and name in formulas.OF_INTEGERS
    if not in_integers and (name not in formulas.OF_REALS or (name == "where" and "f" not in of_values)):
        raise NotOnTape
    is_truth = name in formulas.TRUTHS or of_values == {"b"}
    dtype = TRUTH if is_truth else INTEGER if in_integers else tape.real

    shapes = {term.shape for term in terms if isinstance(term, View)}
    result = tape.blank(shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes), dtype)
    return tape.record(result, [_formula(tape, name, in_integers, result, terms)])


def copying(tape: Tape, target: View, source: Term) -> Instruction:
    """It converts to the target's type."""
    in_integers = target.dtype != tape.real and _kind(source) != "f"
    if target.dtype == TRUTH:
        return _formula(tape, "not_equal", in_integers, target, (source, 0))
    return _formula(tape, "positive", in_integers, target, (source,))


def filled(tape: Tape, shape: tuple[int, ...], dtype: np.dtype, source: Term) -> View:
    if dtype not in (tape.real, INTEGER, TRUTH):
        raise NotOnTape
    result = tape.blank(shape, dtype)
    return tape.record(result, [copying(tape, result, source)])


def dense(tape: Tape, view: View, first_axis: int = 0) -> View:
    return view if view.is_dense(first_axis) else filled(tape, view.shape, view.dtype, view)


def real(tape: Tape, view: View) -> View:
    return view if view.dtype == tape.real else filled(tape, view.shape, tape.real, view)


def _formula(tape: Tape, name: str, in_integers: bool, result: View, terms: tuple[Term, ...]) -> Instruction:
    number = INTEGER.type if in_integers else tape.real.type
    operands = [term if isinstance(term, View) else number(term) for term in terms]
    code = Code.OF_INTEGERS if in_integers else Code.OF_REALS
    return instruction(code, result.shape, [result, *operands], formulas.NUMBERS[name])


def _kind(term: object) -> str:
    """NumPy's letter for truths, integers or reals."""
    if isinstance(term, View):
        return term.dtype.kind
    if isinstance(term, float | np.floating):
        return "f"
    if isinstance(term, bool | np.bool_):
        return "b"
    if isinstance(term, int | np.integer) and abs(int(term)) < 2**31:
        return "i"
    raise NotOnTape
