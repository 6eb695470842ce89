"""``criteria`` and ``materials``."""

from ..criteria import CRITERIA
from ..criteria.base import LifeCriterion
from ..materials.library import library_names, load_material
from ..materials.material import PROPERTIES, Material
from .printing import print_table, say


def list_criteria() -> None:
    rows = []
    for name, kind in CRITERIA.items():
        gives = "life" if issubclass(kind, LifeCriterion) else "limit"
        headline = str(kind.__doc__).splitlines()[0]
        rows.append((name, gives, headline))
    print_table(rows, header=("name", "gives", "value"))


def list_materials() -> None:
    for name in library_names():
        _print_material(load_material(name))


def _print_material(material: Material) -> None:
    rows = []
    for name, value in material.properties().items():
        unit = PROPERTIES[name]["unit"]
        rows.append((f"  {name}", f"{value:g} {unit}", material.sources.get(name, "")))
    for criterion in material.constants:
        rows.append((f"  {criterion}", "constants", material.sources.get(criterion, "")))
    say(material.name)
    print_table(rows)
    say()
