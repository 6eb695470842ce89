"""An input deck as a list of keywords with their data lines, includes resolved."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..text.contents import read_text
from ..text.fortran import parse_number

DEEPEST_INCLUDE = 16
MOST_FILES = 5000

# A comment, or a keyword line with its continuation lines as group 1.
_STAR_LINE = re.compile(r"^[ \t]*\*(?:\*.*|(.*(?:,[ \t]*\n[ \t]*[A-Za-z][\w ]*=.*)*))$", re.M)
_FILE_PARAMETERS = ("INPUT", "INP", "FILE", "FILENAME", "NAME")
_WITH_DATA_FILE = ("NODE", "ELEMENT", "NSET", "ELSET")


class DataLines(NamedTuple):
    path: Path
    first_line: int
    text: str


@dataclass
class Keyword:
    name: str
    parameters: dict[str, str]
    path: Path
    line: int
    data: list[DataLines] = field(default_factory=list)

    def error(self, message: str) -> InputError:
        return InputError.at(self.path, self.line, message)

    def unsupported(self, what: str) -> InputError:
        fix = "Import the deck into Abaqus/CAE and write it again, which lists every node."
        return self.error(f"{what} is not supported. {fix}")

    def require(self, parameter: str) -> str:
        if not self.parameters.get(parameter):
            raise self.error(f"*{self.name} has no {parameter}=. Add it.")
        return self.parameters[parameter]

    def setting(self, parameter: str, default: str = "") -> str:
        """A parameter's value, in upper case."""
        return self.parameters.get(parameter, default).upper()

    def whole_number(self, parameter: str, default: int | None = None) -> int:
        if default is not None and parameter not in self.parameters:
            return default
        numbers = _finite_numbers([self.require(parameter)])
        if numbers is None or not numbers[0].is_integer() or abs(numbers[0]) > 2**31:
            raise self.error(
                f"{parameter}={self.parameters[parameter]} is no whole number of a usual size. Correct it."
            )
        return int(numbers[0])

    def rows(self) -> Iterator[tuple[Path, int, list[str]]]:
        """The file, the line and the cells of each data line."""
        for path, first_line, text in self.data:
            for line_number, line in enumerate(text.split("\n"), first_line):
                if bare := line.strip().rstrip(", \t"):
                    yield path, line_number, [cell.strip().strip('"') for cell in bare.split(",")]

    def cells(self) -> list[str]:
        """Those of all data lines."""
        return [cell for _, _, cells in self.rows() for cell in cells]

    def numeric_rows(self, at_least: int) -> list[list[float]]:
        """The numbers of each data line, which must have ``at_least`` so many. An empty cell is zero."""
        rows = []
        for path, line, cells in self.rows():
            numbers = _finite_numbers(cells)
            if numbers is None or len(numbers) < at_least:
                cause = f"*{self.name} needs at least {at_least} numbers here, and has {', '.join(cells)[:80]!r}"
                fix = "The deck is cut short or damaged: write it out again."
                raise InputError.at(path, line, f"{cause}. {fix}")
            rows.append(numbers)
        return rows

    def fixed_rows(self, count: int) -> list[list[float]]:
        """The numbers of the first data lines, where each line has its own meaning and may be blank."""
        filled_rows = iter(self.numeric_rows(1))
        rows = []
        for lines in self.data:
            for line in lines.text.removeprefix("\n").splitlines():
                rows.append(next(filled_rows) if line.strip(", \t\r") else [])
        blank_rows: list[list[float]] = [[]] * count
        return (rows + blank_rows)[:count]

    def regular_rows(self, dtype: type[np.number]) -> np.ndarray | None:
        """The quick way: all data lines at once, if they are one plain table."""
        text = "\n".join(lines.text for lines in self.data)
        if not text:
            return None
        try:
            return np.loadtxt(io.StringIO(text), dtype, delimiter=",", ndmin=2, comments=None)
        except ValueError:
            return None


def _finite_numbers(cells: list[str]) -> list[float] | None:
    try:
        numbers = [parse_number(cell or "0") for cell in cells]
    except ValueError:
        return None
    return numbers if np.isfinite(numbers).all() else None


def read_keywords(path: Path) -> tuple[list[Keyword], list[Path]]:
    """The keywords, and the files that were included."""
    keywords: list[Keyword] = []
    included: list[Path] = []
    _read(path, [path.resolve()], keywords, included)
    return keywords, list(dict.fromkeys(included))


def _read(path: Path, chain: list[Path], keywords: list[Keyword], included: list[Path]) -> None:
    """Add one file to ``keywords`` and ``included``. ``chain`` leads from the main deck to it."""
    for entry in _entries(path):
        if isinstance(entry, DataLines):
            if keywords:
                keywords[-1].data.append(entry)
            continue
        if entry.name != "INCLUDE":
            keywords.append(entry)
        if entry.name == "INCLUDE" or (entry.name in _WITH_DATA_FILE and "INPUT" in entry.parameters):
            other = _locate(entry, chain[0].parent)
            _check_nesting(entry, other, chain, len(included))
            included.append(other)
            _read(other, [*chain, other.resolve()], keywords, included)


def _entries(path: Path) -> Iterator[Keyword | DataLines]:
    """The keywords of one file and the data between them, without comments."""
    text = read_text(path)
    position = 0
    line = 1
    for star_line in _STAR_LINE.finditer(text):
        data = text[position : star_line.start()]
        if data.strip():
            yield DataLines(path, line, data)
        line += data.count("\n")
        if star_line[1] is not None:
            yield _parse_keyword(star_line[1], path, line)
        line += star_line[0].count("\n")
        position = star_line.end()
    if text[position:].strip():
        yield DataLines(path, line, text[position:])


def _parse_keyword(text: str, path: Path, line: int) -> Keyword:
    if bare_include := re.fullmatch(r"\s*include[\s,=]+(?:input\s*=)?([^=]+)", text, re.I):
        text = f"INCLUDE, INPUT={bare_include[1]}"
    name, *cells = re.findall(r'(?:"[^"]*"|[^,])+', text.replace("\n", " ")) or [""]
    parameters = {}
    for cell in cells:
        parameter, _, value = cell.partition("=")
        if parameter.strip():
            parameters[parameter.replace(" ", "").upper()] = value.strip().strip('"')
    return Keyword(re.sub(r"\s", "", name).upper(), parameters, path, line)


def _locate(keyword: Keyword, main_folder: Path) -> Path:
    parameter = next((name for name in _FILE_PARAMETERS if name in keyword.parameters), "INPUT")
    name = Path(keyword.require(parameter).strip("'").replace("\\", "/"))
    spellings = [name, Path(f"{name}.inp")]
    if name.is_absolute() or re.match("[A-Za-z]:", str(name)):  # a path on the machine that wrote the deck
        spellings.append(Path(name.name))
    for spelling in spellings:
        for folder in (keyword.path.parent, main_folder):
            candidate = _in_any_case(folder / spelling)
            if candidate.is_file():
                return candidate
    raise keyword.error(f"the included file {str(name)!r} is missing. Put it beside the deck, or correct the name.")


def _in_any_case(path: Path) -> Path:
    """Decks written on Windows spell names in any letter case."""
    if path.exists() or path.parent == path:
        return path
    folder = _in_any_case(path.parent)
    return next((entry for entry in sorted(folder.glob("*")) if entry.name.lower() == path.name.lower()), path)


def _check_nesting(keyword: Keyword, other: Path, chain: list[Path], file_count: int) -> None:
    if other.resolve() in chain:
        cycle = " -> ".join(path.name for path in [*chain, other])
        raise keyword.error(f"includes form a cycle: {cycle}. Remove this one.")
    if len(chain) > DEEPEST_INCLUDE or file_count >= MOST_FILES:
        raise keyword.error(
            f"includes are nested deeper than {DEEPEST_INCLUDE} or number over {MOST_FILES}. Flatten the deck."
        )
