"""What a reader or a run has to tell the user."""

from dataclasses import dataclass, field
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


@dataclass
class Remarks:
    """The notes and the warnings of a reading, each once."""

    notes: list[Note] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)

    def note(self, *notes: Note) -> None:
        self.notes += [note for note in dict.fromkeys(notes) if note not in self.notes]

    def warn(self, *warnings: Note) -> None:
        self.warnings += [warning for warning in dict.fromkeys(warnings) if warning not in self.warnings]

    def has_warned(self, kind: str) -> bool:
        return any(warning.kind == kind for warning in self.warnings)
