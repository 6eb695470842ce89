"""Hardness scales, converted to Vickers."""

import re

import numpy as np

SCALE = r"hv\s*(?:\d+(?:[.,]\d+)?)?|hr[abc]|hbw?|hk\s*(?:\d+(?:[.,]\d+)?)?"
"""A pattern for their names. The number is the test force, which does not change the scale."""

# The usual conversion for steels that are not austenitic
_VICKERS_BY_ROCKWELL_C = {
    20: 238, 22: 248, 24: 260, 26: 272, 28: 286, 30: 302, 32: 318, 34: 336, 36: 354, 38: 372, 40: 392, 42: 412,
    44: 434, 46: 458, 48: 484, 50: 513, 52: 544, 54: 577, 56: 613, 58: 653, 60: 697, 62: 746, 64: 800, 66: 865,
    68: 940,
}  # fmt: skip


def is_scale(unit: str) -> bool:
    return bool(re.fullmatch(SCALE, unit.lower()))


def as_vickers(values: np.ndarray, scale: str) -> np.ndarray:
    """NaN where there is no conversion: for Rockwell C outside 20 to 68, and for the other scales."""
    if scale.lower().startswith("hv"):
        return values
    if scale.lower() != "hrc":
        return np.full(len(values), np.nan)
    rockwell, vickers = zip(*_VICKERS_BY_ROCKWELL_C.items(), strict=True)
    return np.interp(values, rockwell, vickers, left=np.nan, right=np.nan)
