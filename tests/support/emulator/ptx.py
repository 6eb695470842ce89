"""PTX text to functions and their statements."""

import re
from typing import NamedTuple

_FUNCTION = re.compile(
    r"\.(?:entry|func)\s+(?:\((?P<results>[^)]*)\)\s*)?(?P<name>[\w$]+)\s*\((?P<parameters>[^)]*)\)[^{;]*"
    r"\{(?P<body>.*?)\n\}\s*(?=\n\s*\.(?:visible|weak|entry|func|global|const|extern)|\Z)",
    re.S,
)
_VARIABLE = re.compile(
    r"\.(?P<space>global|const|shared|local|param)\s+(?:\.align \d+\s+)?\.[a-z](?P<bits>\d+)\s+(?P<name>[\w$]+)"
    r"(?:\[(?P<length>\d+)\])?(?:\s*=\s*\{?(?P<values>[^};]*)\}?)?\s*;"
)
_STATEMENT = re.compile(r"[\w$]+:|[@.a-z][^;]*;")
_OPERAND = re.compile(r"\{[^}]*\}|\[[^\]]*\]|\([^)]*\)|[^,\s]+")


class Variable(NamedTuple):
    space: str
    name: str
    bits: int
    length: int
    values: str | None


class Label(NamedTuple):
    name: str


class Instruction(NamedTuple):
    guard: str | None
    operation: str
    modifiers: list[str]
    operands: list[str]


class Function(NamedTuple):
    name: str
    parameters: list[str]  # a result, if there is one, comes first
    variables: list[Variable]
    statements: list[Label | Instruction]
    jump_tables: dict[str, list[str]]


class Module(NamedTuple):
    functions: dict[str, Function]
    variables: list[Variable]


def names_in(group):
    """Of ``{a, b}`` or ``(a, b)``."""
    return re.findall(r"[^{}(),\s]+", group)


def parse(text):
    text = re.sub(r"//.*", "", text)
    functions = {match["name"]: _function(match) for match in _FUNCTION.finditer(text)}
    return Module(functions, _variables(_FUNCTION.sub("", text)))


def _variables(text):
    return [
        Variable(match["space"], match["name"], int(match["bits"]), int(match["length"] or 1), match["values"])
        for match in _VARIABLE.finditer(text)
    ]


def _function(match):
    declared = f"{match['results'] or ''},{match['parameters']}".split(",")
    parameters = [re.sub(r"\[.*", "", declaration.split()[-1]) for declaration in declared if declaration.strip()]
    statements, jump_tables = [], {}
    for text in _STATEMENT.findall(match["body"]):
        if text.endswith(":"):
            statements.append(Label(text[:-1]))
        elif text.startswith(".branchtargets"):
            jump_tables[statements.pop().name] = names_in(text[:-1])[1:]
        elif not text.startswith("."):
            statements.append(_instruction(text[:-1]))
    return Function(match["name"], parameters, _variables(match["body"]), statements, jump_tables)


def _instruction(text):
    guard = None
    if text.startswith("@"):
        guard, text = text[1:].split(None, 1)
    mnemonic, *rest = text.split(None, 1)
    operation, *modifiers = mnemonic.split(".")
    return Instruction(guard, operation, modifiers, _OPERAND.findall(rest[0]) if rest else [])
