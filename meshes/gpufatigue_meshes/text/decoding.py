"""Which encoding a text file was saved in."""

import codecs
import re

from .headers import known_word

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # first, since it begins with the mark of UTF-16
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAMPLE_SIZE = 1 << 16
_CODE_PAGES = ("cp1251", "gbk", "cp932", "cp950", "cp949")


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
    if not re.search(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){2}", sample):
        return "cp1252"
    # A header or a name is too short for statistics, so first look for what it should say.
    for encoding in _CODE_PAGES:
        words = re.findall(r"[^\x00-\x7f]+", sample.decode(encoding, errors="replace").lower())
        if known_word(" ".join(words)):
            return encoding
    if not re.search(rb"[\x80-\xff]{4}", sample):
        return "cp1252"
    if _is_cyrillic(sample):
        return "cp1251"
    if _is_common_chinese(sample):
        return "gbk"
    import charset_normalizer

    guess = charset_normalizer.from_bytes(sample).best()
    return "cp1252" if guess is None else guess.encoding


def _is_cyrillic(sample: bytes) -> bool:
    """Words in small letters, but for the first. Two-byte code pages give capitals and signs anywhere."""
    words = re.findall(r"[^\x00-\x7f«»№°–—\xa0]+", sample.decode("cp1251", errors="replace"))
    are_words = all(re.fullmatch("[А-ЯЁІЇЄ]*[а-яёіїє]*", word) for word in words)
    return are_words and any(re.search("[а-я]{3}", word) for word in words)


def _is_common_chinese(sample: bytes) -> bool:
    """Pairs of bytes from the frequent characters and the signs of GB 2312."""
    rest = re.sub(rb"[\xa1-\xa3\xa6\xb0-\xd7][\xa1-\xfe]", b"", sample)
    return rest.isascii()
