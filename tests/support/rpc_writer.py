"""RPC III files, written point by point from the format's description."""

import struct

import numpy as np


def write_rpc(path, channels, *, frame=8, group=16, order="<", floats=False, fill=0, units=None, scale=0.5, **keys):
    """``channels`` are (name, stored numbers). A key that is None is left out of the header."""
    channels = list(channels.items() if isinstance(channels, dict) else channels)
    points = len(channels[0][1])
    header = {
        "FORMAT": "BINARY" if order == "<" else "BINARY_IEEE_BIG_END",
        "NUM_HEADER_BLOCKS": 0,
        "NUM_PARAMS": 0,
        "FILE_TYPE": "TIME_HISTORY",
        "DATA_TYPE": "FLOATING_POINT" if floats else None,
        "CHANNELS": len(channels),
        "DELTA_T": "1.000000E-02",
        "PTS_PER_FRAME": frame,
        "PTS_PER_GROUP": group,
        "FRAMES": -(-points // frame),
    }
    for number, (name, _) in enumerate(channels, 1):
        header[f"DESC.CHAN_{number}"] = name
        header[f"UNITS.CHAN_{number}"] = units[number - 1] if units else "N"
        header[f"SCALE.CHAN_{number}"] = 1.0 if floats else scale
    header = {key: value for key, value in (header | keys).items() if value is not None}
    blocks = len(header) // 4 + 2  # one to spare, as real files have
    header["NUM_HEADER_BLOCKS"] = keys.get("NUM_HEADER_BLOCKS", blocks)
    header["NUM_PARAMS"] = keys.get("NUM_PARAMS", len(header))
    records = (struct.pack("32s96s", key.encode(), str(value).encode("latin-1")) for key, value in header.items())
    content = b"".join(records).ljust(512 * blocks, b"\0")
    for start in range(0, points, group):
        for _, values in channels:
            run = list(np.asarray(values)[start : start + group])
            run += [values[-1] if fill == "last" else fill] * (group - len(run))
            content += struct.pack(f"{order}{group}{'f' if floats else 'h'}", *run)
    path.write_bytes(content)
    return path
