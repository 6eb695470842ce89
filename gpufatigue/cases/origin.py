"""Where a case came from, so that its paths can be found and its errors name the line."""

import re
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError

TOP = ""
"""The section of the keys that come before the first header."""

_ANY_LINE_AND_CASE = re.MULTILINE | re.IGNORECASE


@dataclass(frozen=True)
class Origin:
    """A case's paths are relative to ``folder``. ``text`` is empty for a case that is no file."""

    name: str
    folder: Path = Path()
    text: str = ""

    def path(self, name: str | Path) -> Path:
        """Backslashes separate folders everywhere, so that a case written on Windows runs on Linux."""
        return self.folder / Path(str(name).replace("\\", "/")).expanduser()

    def error(self, section: str, key: str | None, message: str) -> InputError:
        if section != TOP:
            message = f"[{section}] {message}"
        return InputError.at(self.name, self._line_of(section, key), message)

    def _line_of(self, section: str, key: str | None) -> int | None:
        """The key's line, or else that of its section's header. The TOML parser keeps neither."""
        position = None if section == TOP else self._header_position(section)
        if key:
            pattern = re.compile(rf"^[ \t]*\[*\s*[\"']?{re.escape(key)}[\"']?\s*[=\].]", _ANY_LINE_AND_CASE)
            assignment = pattern.search(self.text, position or 0)
            if assignment:
                position = assignment.start()
        if position is None:
            return None
        return self.text.count("\n", 0, position) + 1

    def _header_position(self, section: str) -> int | None:
        header = re.search(rf"^[ \t]*\[+\s*{re.escape(section)}\s*\]", self.text, _ANY_LINE_AND_CASE)
        return header.start() if header else None
