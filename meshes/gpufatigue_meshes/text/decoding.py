"""Which encoding a text file was saved in."""

import codecs
import re

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # first, since it begins with the mark of UTF-16
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAMPLE_SIZE = 1 << 16


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    even_bytes = start[0:400:2]
    odd_bytes = start[1:400:2]
    if _is_latin_utf16(low=even_bytes, high=odd_bytes):
        return "utf-16-le"
    if _is_latin_utf16(low=odd_bytes, high=even_bytes):
        return "utf-16-be"
    return None


def _is_latin_utf16(low: bytes, high: bytes) -> bool:
    return high.count(0) > 0.7 * len(high) and low.count(0) < 0.05 * len(low)


def decode(data: bytes) -> str:
    """UTF-8; else Windows-1252, unless the bytes are plainly an East Asian or Cyrillic code page."""
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode(_code_page(data[:_SAMPLE_SIZE]), errors="replace")


def _code_page(sample: bytes) -> str:
    # Western languages have no four accented letters in a row.
    if re.search(rb"[\x80-\xff]{4}", sample):
        import charset_normalizer

        guess = charset_normalizer.from_bytes(sample).best()
        if guess is not None:
            return guess.encoding
    return "cp1252"
