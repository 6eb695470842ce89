"""The order of numbered files."""

import re
from pathlib import Path


def natural_key(path: Path) -> list[str | float]:
    """Sorts frame_2 before frame_10, and t_0.25 before t_0.5."""
    # Words and numbers alternate, a word first, so two keys compare like with like.
    key: list[str | float] = list(re.split(r"(\d+(?:\.\d+)?)", str(path).lower()))
    key[1::2] = [float(digits) for digits in key[1::2]]
    return key
