"""``criteria`` and ``materials``."""

import argparse

from ..criteria import CRITERIA
from ..criteria.base import LifeCriterion
from ..materials.library import library_names, load_material
from ..materials.material import PROPERTIES
from .printing import say, table


def criteria(_: argparse.Namespace) -> None:
    rows = [
        (name, "life" if issubclass(kind, LifeCriterion) else "limit", str(kind.__doc__).splitlines()[0])
        for name, kind in CRITERIA.items()
    ]
    table(["name", "gives", "value"], rows)


def materials(_: argparse.Namespace) -> None:
    for material in map(load_material, library_names()):
        rows = [
            (f"  {name}", f"{value:g} {PROPERTIES[name]['unit']}", material.sources.get(name, ""))
            for name, value in material.properties().items()
        ]
        rows += [(f"  {name}", "constants", material.sources.get(name, "")) for name in material.constants]
        say(material.name)
        table(["", "", ""], rows)
        say()
