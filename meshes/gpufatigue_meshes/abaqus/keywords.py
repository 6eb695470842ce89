"""An input deck as a list of keywords with their data lines, includes resolved."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import InputError
from ..text.encodings import read_text

DEEPEST_INCLUDE = 16
MOST_FILES = 5000
_STAR = re.compile(r"^[ \t]*\*(?:\*.*|(.*(?:,[ \t]*\n[ \t]*[A-Za-z][\w ]*=.*)*))$", re.M)


@dataclass
class Keyword:
    name: str
    parameters: dict[str, str]
    path: Path
    line: int
    data: list[tuple[Path, int, str]] = field(default_factory=list)  # file, first line, text

    def error(self, message: str) -> InputError:
        return InputError.at(self.path, self.line, message)

    def require(self, parameter: str) -> str:
        if not self.parameters.get(parameter):
            raise self.error(f"*{self.name} has no {parameter}=. Add it.")
        return self.parameters[parameter]

    def rows(self) -> Iterator[tuple[Path, int, list[str]]]:
        for path, first, text in self.data:
            for offset, line in enumerate(text.split("\n")):
                if line := line.strip().rstrip(", \t"):
                    yield path, first + offset, [cell.strip().strip('"') for cell in line.split(",")]


def read_keywords(path: Path) -> tuple[list[Keyword], list[Path]]:
    """The keywords, and the files that were included."""
    keywords: list[Keyword] = []
    included: list[Path] = []
    _read(path, [path.resolve()], keywords, included)
    return keywords, list(dict.fromkeys(included))


def _read(path: Path, chain: list[Path], keywords: list[Keyword], included: list[Path]) -> None:
    text, position, line = read_text(path), 0, 1
    for found in [*_STAR.finditer(text), None]:
        between = text[position : found.start() if found else len(text)]
        if keywords and between.strip():
            keywords[-1].data.append((path, line, between))
        if found is None:
            break
        line += between.count("\n")
        if found[1] is not None:
            name, *cells = re.findall(r'(?:"[^"]*"|[^,])+', found[1].replace("\n", " ")) or [""]
            pairs = (cell.partition("=") for cell in cells)
            parameters = {
                key.replace(" ", "").upper(): value.strip().strip('"') for key, _, value in pairs if key.strip()
            }
            keyword = Keyword(re.sub(r"\s", "", name).upper(), parameters, path, line)
            if keyword.name != "INCLUDE":
                keywords.append(keyword)
            if keyword.name == "INCLUDE" or (
                "INPUT" in parameters and keyword.name in ("NODE", "ELEMENT", "NSET", "ELSET")
            ):
                other = _locate(keyword, chain, len(included))
                included.append(other)
                _read(other, [*chain, other.resolve()], keywords, included)
        position, line = found.end(), line + found[0].count("\n")


def _locate(keyword: Keyword, chain: list[Path], so_far: int) -> Path:
    name = keyword.require("INPUT").replace("\\", "/")
    for folder in (keyword.path.parent, chain[0].parent):
        wanted = folder / name
        # Decks written on Windows spell names in any letter case.
        twins = [entry for entry in wanted.parent.glob("*") if entry.name.lower() == wanted.name.lower()]
        if found := [entry for entry in (wanted, *twins) if entry.is_file()]:
            break
    else:
        raise keyword.error(f"the included file {name!r} is missing. Put it beside the deck, or correct the name.")
    if found[0].resolve() in chain:
        raise keyword.error(
            f"includes form a cycle: {' -> '.join(entry.name for entry in [*chain, found[0]])}. Remove this one."
        )
    if len(chain) > DEEPEST_INCLUDE or so_far >= MOST_FILES:
        raise keyword.error(
            f"includes are nested deeper than {DEEPEST_INCLUDE} or number over {MOST_FILES}. Flatten the deck."
        )
    return found[0]
