"""The units of a job's files: as the user says, as the files say, or assumed."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..notes import Note
from ..options import Options
from ..source import Piece, Source
from ..text import units


class UnitSystem(NamedTuple):
    stress: str
    stress_is_known: bool
    length: str  # of the files that state none
    length_is_given: bool  # by the user, which overrules the files
    note: Note

    def to_millimetres(self, source: Source) -> float:
        if source.length_unit and not self.length_is_given:
            return units.LENGTH[source.length_unit]
        return units.LENGTH[self.length]

    def length_scales(self, sources: Sequence[Source]) -> dict[Path, float]:
        """To mm, by file."""
        return {path: self.to_millimetres(source) for source in sources for path in source.paths}


def settle_units(sources: Sequence[Source], first_pieces: Sequence[Piece], options: Options) -> UnitSystem:
    stated = _stated_stress_unit(sources, first_pieces)
    if options.units and stated and units.STRESS[options.units] != units.STRESS[stated]:
        message = f"the files say that stress is in {stated}, and units says {options.units}. Leave units out."
        raise InputError.at(sources[0].path, None, message)
    if options.units:
        stress, origin = options.units, "as given"
    elif stated:
        stress, origin = stated, "as the files say"
    else:
        stress, origin = "MPa", "assumed"
    stated_length = next((source.length_unit for source in sources if source.length_unit), None)
    length = options.length_units or stated_length or units.consistent_length(stress)
    return UnitSystem(
        stress,
        stress_is_known=bool(options.units or stated),
        length=length,
        length_is_given=bool(options.length_units),
        note=Note("units", f"Units: stress in {stress} ({origin}), length in {length}; converted to MPa and mm."),
    )


def _stated_stress_unit(sources: Sequence[Source], pieces: Sequence[Piece]) -> str | None:
    """That of a column's header, or else that of a file."""
    for piece in pieces:
        for meaning in piece.meanings:
            if meaning.quantity == "stress" and meaning.unit and (unit := units.known(meaning.unit, units.STRESS)):
                return unit
    return next((source.stress_unit for source in sources if source.stress_unit), None)
