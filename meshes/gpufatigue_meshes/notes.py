"""What a reader or a run has to tell the user."""

from typing import Self


class Note(str):
    """A note or a warning: a sentence for the engineer, and a ``kind`` for programs, such as ``"local_axes"``.

    It is a string, so it prints, compares and is searched as its sentence.
    """

    __slots__ = ("kind",)
    kind: str

    def __new__(cls, kind: str, text: str) -> Self:
        note = super().__new__(cls, text)
        note.kind = kind
        return note

    def __reduce__(self) -> tuple[type[Self], tuple[str, str]]:
        return type(self), (self.kind, str(self))

    def about(self, subject: str) -> "Note":
        """The same note, led by the file or event that it concerns."""
        return Note(self.kind, f"{subject}: {self}")


def as_note(text: str) -> Note:
    """A plain string, from a user or a file that stored no kinds, is of the kind ``"other"``."""
    return text if isinstance(text, Note) else Note("other", text)
