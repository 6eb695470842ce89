"""A finished picture, whichever library drew it."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from ..files import replacing

PNG_OPTIONS = {"compress_level": 3}
"""For Pillow, whose default level is slower."""
PNG_METADATA = {"Software": "gpufatigue"}
SIGNATURE = b"tEXtSoftware\0gpufatigue"
"""That metadata as the file holds it. A run replaces no picture without it."""


@dataclass(frozen=True, repr=False)
class Picture:
    """A PNG, which a notebook shows."""

    png: bytes

    def save(self, path: str | PathLike[str]) -> None:
        with replacing(Path(path)) as temporary:
            temporary.write_bytes(self.png)

    def _repr_png_(self) -> bytes:
        return self.png
