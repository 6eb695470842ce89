"""Reading settings, and writing files so that a failure never leaves half of one."""

import contextlib
import errno
import hashlib
import os
import re
import tomllib
import uuid
from collections.abc import Iterator
from io import BufferedReader
from pathlib import Path

from gpufatigue_meshes.text import read_text

from .errors import InputError

HASHED_BYTES = 1 << 25

_FENCE = r"^[ \t]*(?:`{3,}|~{3,})[\w \t]*$"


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
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        advice = "Free some space, and run the same command again." if is_full else "Choose another place."
        raise InputError.at(path, None, f"cannot be written ({error.strerror or error}). {advice}") from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return stream_checksum(stream)


def stream_checksum(stream: BufferedReader) -> str:
    """In large pieces, since a thread must wait for the interpreter after each."""
    digest = hashlib.sha256()
    piece = memoryview(bytearray(min(HASHED_BYTES, os.fstat(stream.fileno()).st_size + 1)))
    while size := stream.readinto(piece):
        digest.update(piece[:size])
    return digest.hexdigest()


def check_version(path: str | Path, version: object, newest: int) -> None:
    if not isinstance(version, int) or not 1 <= version <= newest:
        cause = f"has format version {version!r}, and this gpufatigue reads versions up to {newest}"
        raise InputError.at(path, None, f"{cause}. Upgrade gpufatigue.")


def read_toml(path: Path, newest: int) -> dict[str, object]:
    """A TOML file in any encoding, with its keys in lower case and its ``format_version`` checked and removed."""
    text = _without_fence(_with_plain_spaces(read_text(path)))
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hint = "Text needs quotes, numbers a decimal point, and Windows paths single quotes."
        if re.search(_FENCE, text, re.M):
            hint = "It holds a Markdown code fence: keep only the lines inside it."
        raise InputError.at(path, None, f"is not valid TOML: {error}. {hint}") from None
    table = _with_lower_keys(path, table)
    check_version(path, table.pop("format_version", 1), newest)
    return table


def _without_fence(text: str) -> str:
    """What one Markdown code fence around the whole text holds, on the lines where it stands."""
    fenced = re.fullmatch(rf"(\s*){_FENCE}(.*){_FENCE}\s*", text, re.M | re.S)
    return fenced[1] + fenced[2] if fenced else text


def _with_plain_spaces(text: str) -> str:
    """A no-break space outside quotes, as in text pasted from a web page, is a space."""
    quoted = "\"[^\"\n]*\"|'[^'\n]*'"
    return re.sub(f"({quoted})|\u00a0", lambda match: match[1] or " ", text)


def _with_lower_keys(path: Path, table: dict[str, object]) -> dict[str, object]:
    def lowered(entry: object) -> object:
        if isinstance(entry, list):
            return [lowered(item) for item in entry]
        return _with_lower_keys(path, entry) if isinstance(entry, dict) else entry

    renamed = {key.lower(): lowered(entry) for key, entry in table.items()}
    if len(renamed) < len(table):
        raise InputError.at(path, None, f"two of the keys {', '.join(table)} differ only in letter case. Remove one.")
    return renamed
