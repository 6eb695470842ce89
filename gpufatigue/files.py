"""Reading settings, and writing files so that a failure never leaves half of one."""

import contextlib
import hashlib
import os
import re
import tomllib
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gpufatigue_meshes.text.encodings import read_text

from .errors import InputError


@contextlib.contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a temporary name beside ``path``, which takes its place only if the block succeeds."""
    path = Path(path)
    temporary = path.with_name(f".{path.stem}-{uuid.uuid4().hex[:8]}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        temporary.touch()
        yield temporary
        os.replace(temporary, path)
    except OSError as error:
        raise InputError.at(
            path, None, f"cannot be written ({error.strerror or error}). Choose another place."
        ) from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def check_version(path: str | Path, found: object, newest: int) -> None:
    if not isinstance(found, int) or not 1 <= found <= newest:
        cause = f"has format version {found!r}, and this gpufatigue reads versions up to {newest}"
        raise InputError.at(path, None, f"{cause}. Upgrade gpufatigue.")


def read_toml(path: Path, newest: int) -> dict[str, Any]:
    """A TOML file in any encoding, with its keys in lower case and its ``format_version`` checked and removed."""
    try:
        # A no-break space outside quotes, as in text pasted from a web page, is a space.
        table = tomllib.loads(re.sub("(\"[^\"\n]*\"|'[^'\n]*')|\u00a0", lambda found: found[1] or " ", read_text(path)))
    except tomllib.TOMLDecodeError as error:
        hint = "Text needs quotes, numbers a decimal point, and Windows paths single quotes."
        raise InputError.at(path, None, f"is not valid TOML: {error}. {hint}") from None
    table = _lower_keys(path, table)
    check_version(path, table.pop("format_version", 1), newest)
    return dict(table)


def _lower_keys(path: Path, entry: Any) -> Any:
    if isinstance(entry, list):
        return [_lower_keys(path, item) for item in entry]
    if not isinstance(entry, dict):
        return entry
    lowered = {key.lower(): _lower_keys(path, value) for key, value in entry.items()}
    if len(lowered) < len(entry):
        raise InputError.at(path, None, f"two of the keys {', '.join(entry)} differ only in letter case. Remove one.")
    return lowered
