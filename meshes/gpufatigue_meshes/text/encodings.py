"""Other names for what ``contents``, ``decoding``, ``file_names`` and ``fortran`` offer."""

from .contents import content, head, line_at, read_text, release
from .decoding import decode, marked_encoding
from .file_names import natural_key
from .fortran import as_labels as labels
from .fortran import end_of_numbers
from .fortran import parse_number as number
from .fortran import read_block as numbers

__all__ = [
    "content", "decode", "end_of_numbers", "head", "labels", "line_at", "marked_encoding", "natural_key", "number",
    "numbers", "read_text", "release",
]  # fmt: skip
