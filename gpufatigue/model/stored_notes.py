"""Notes in files: each is stored as its sentence, and one table beside them gives each sentence's kind."""

from collections.abc import Iterable, Mapping

from ..errors import Note, as_note


def kinds_of(notes: Iterable[str]) -> dict[str, str]:
    return {str(note): as_note(note).kind for note in notes}


def restored_notes(sentences: Iterable[str], kinds: Mapping[str, str]) -> list[Note]:
    return [Note(kinds[text], text) if text in kinds else as_note(text) for text in sentences]
