"""The unit system that /UNITS has named. ANSYS converts nothing by it, so the user may know better."""

from ..notes import Note
from ..options import Options
from ..source import Source
from ..text.units import LENGTH, STRESS, SYSTEMS


def state_units(source: Source, label: str | None, options: Options) -> None:
    if label not in SYSTEMS:
        return
    stress, length = SYSTEMS[label]
    says = f"{source.path.name} states the unit system {label} ({stress}, {length})"
    if options.units and STRESS[options.units] != STRESS[stress]:
        text = f"{says}, and units says {options.units}, which is used. If the file is right, leave units out."
        source.warnings.append(Note("unit_conflict", text))
        return
    if options.length_units and LENGTH[options.length_units] != LENGTH[length]:
        text = (
            f"{says}, and length_units says {options.length_units}, which is used. If the file is right, leave it out."
        )
        source.warnings.append(Note("unit_conflict", text))
    source.stress_unit = stress
    source.length_unit = length
