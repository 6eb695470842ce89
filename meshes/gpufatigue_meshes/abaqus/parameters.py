"""``*PARAMETER``: names for numbers and words, worked out by plain arithmetic. Nothing in a deck is ever run."""

import ast
import math
import operator
import re
from collections.abc import Callable, Sequence

from .keywords import Keyword

Value = int | float | str

_REFERENCE = re.compile(r"<\s*(\w+)\s*>")
_LONGEST_EXPRESSION = 1000
_LARGEST = 1e30
_FUNCTIONS: dict[str, Callable[..., int | float]] = {
    "abs": abs, "acos": math.acos, "asin": math.asin, "atan": math.atan, "cos": math.cos, "exp": math.exp,
    "float": float, "int": int, "log": math.log, "log10": math.log10, "max": max, "min": min, "pow": math.pow,
    "sin": math.sin, "sqrt": math.sqrt, "tan": math.tan,
}  # fmt: skip


def _divide(dividend: float, divisor: float) -> float:
    if isinstance(dividend, int) and isinstance(divisor, int):
        if dividend % divisor:
            raise ValueError("Python 2 and 3 divide whole numbers differently, so give one a decimal point")
        return dividend // divisor
    return dividend / divisor


def _power(base: float, exponent: float) -> float:
    result = math.pow(base, exponent)
    stays_whole = isinstance(base, int) and isinstance(exponent, int) and exponent >= 0
    return round(result) if stays_whole else result


_OPERATORS: dict[type[ast.operator], Callable[[float, float], float]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: _divide,
    ast.FloorDiv: operator.floordiv, ast.Mod: operator.mod, ast.Pow: _power,
}  # fmt: skip


class Parameters:
    """A parameter that cannot be worked out is an error only where the mesh needs it."""

    def __init__(self, keywords: Sequence[Keyword]) -> None:
        self._values: dict[str, Value] = {"pi": math.pi}
        self._faults: dict[str, str] = {}
        for keyword in keywords:
            if keyword.name == "PARAMETER":
                self._define_all(keyword)

    def fill_in(self, keyword: Keyword, required: bool) -> None:
        """Put the values in place of each ``<name>``."""

        def value_of(reference: re.Match[str]) -> str:
            name = reference[1]
            if name in self._values:
                return str(self._values[name])
            if not required:
                return reference[0]
            fault = self._faults.get(name, "is not defined")
            raise keyword.error(f"parameter <{name}> {fault}. Give it a number under *PARAMETER.")

        keyword.parameters = {name: _REFERENCE.sub(value_of, text) for name, text in keyword.parameters.items()}
        keyword.data = [lines._replace(text=_REFERENCE.sub(value_of, lines.text)) for lines in keyword.data]

    def _define_all(self, keyword: Keyword) -> None:
        text = "\n".join(lines.text for lines in keyword.data).replace("\\\n", " ")
        for name, expression in re.findall(r"(?:^|;)[ \t]*(\w+)[ \t]*=([^;\n]*)", re.sub("#.*", "", text), re.M):
            self._define(name, expression.strip())

    def _define(self, name: str, expression: str) -> None:
        try:
            if len(expression) > _LONGEST_EXPRESSION:
                raise ValueError("it is too long")
            self._values[name] = self._value(ast.parse(expression, mode="eval").body)
        except (SyntaxError, ValueError, TypeError, ArithmeticError, RecursionError) as error:
            self._values.pop(name, None)
            self._faults[name] = f"= {expression[:60]} cannot be worked out ({error})"

    def _value(self, node: ast.expr) -> Value:
        match node:
            case ast.Constant(value=int() | float() | str() as value):
                return value
            case ast.Name(id=name) if name in self._values:
                return self._values[name]
            case ast.Name(id=name):
                raise ValueError(f"{name} has no value")
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return -self._number(operand)
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return self._number(operand)
            case ast.BinOp(left=left, op=symbol, right=right) if type(symbol) in _OPERATORS:
                return _OPERATORS[type(symbol)](self._number(left), self._number(right))
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if name in _FUNCTIONS:
                return _FUNCTIONS[name](*map(self._number, arguments))
        raise ValueError("it is no plain arithmetic")

    def _number(self, node: ast.expr) -> float:
        value = self._value(node)
        if isinstance(value, str) or not abs(value) < _LARGEST:
            raise ValueError("it is no plain number")
        return value
