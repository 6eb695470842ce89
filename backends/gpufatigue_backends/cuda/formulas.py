"""What the tape kernel can compute element by element, under NumPy's names, in C."""

_EITHER = {
    "positive": "a",
    "negative": "-a",
    "add": "a + b",
    "subtract": "a - b",
    "multiply": "a * b",
    "square": "a * a",
    "maximum": "larger(a, b)",
    "minimum": "smaller(a, b)",
    "clip": "smaller(larger(a, b), c)",
    "where": "a != 0 ? b : c",
    "sign": "a > 0 ? 1 : a < 0 ? -1 : a",
}
TRUTHS = {
    "less": "a < b",
    "less_equal": "a <= b",
    "greater": "a > b",
    "greater_equal": "a >= b",
    "equal": "a == b",
    "not_equal": "a != b",
    "logical_and": "a != 0 && b != 0",
    "logical_or": "a != 0 || b != 0",
    "logical_not": "a == 0",
    "isnan": "a != a",
    "isfinite": "a - a == 0",
}
OF_REALS = {
    **_EITHER,
    **TRUTHS,
    "absolute": "fabs(a)",
    "divide": "a / b",
    "power": "pow(a, b)",
    **{name: f"{name}(a)" for name in ("floor", "ceil", "sqrt", "exp", "log", "sin", "cos", "tan")},
    **{f"arc{name}": f"a{name}(a)" for name in ("sin", "cos", "tan")},
}
OF_INTEGERS = {
    **_EITHER,
    **TRUTHS,
    "absolute": "a < 0 ? -a : a",
    "power": "whole_power(a, b)",
    "remainder": "floor_modulo(a, b)",
    "floor_divide": "b ? (a - floor_modulo(a, b)) / b : 0",
}
NUMBERS = {name: number for number, name in enumerate(OF_REALS | OF_INTEGERS)}


def cases(formulas: dict[str, str]) -> str:
    """The inside of a ``switch``."""
    return " ".join(f"case {NUMBERS[name]}: return {formula};" for name, formula in formulas.items())
