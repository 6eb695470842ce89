"""Material files, and the bundled ones."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

import numpy as np
import tomli_w

from ..errors import InputError, choose, suggestion
from ..files import read_toml, replacing
from .material import PROPERTIES, Material

FORMAT_VERSION = 1
_FOLDER = Path(__file__).parent / "data"


def library_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def load_material(name: str | PathLike[str]) -> Material:
    """A material of the library by name, or one from a TOML file."""
    path = Path(name)
    if path.suffix.lower() != ".toml" and not path.is_file():
        library_name = choose("material", str(name).replace(" ", ""), library_names())
        path = _FOLDER / f"{library_name}.toml"
    table = read_toml(path, FORMAT_VERSION)
    try:
        return with_entries(Material(name=path.stem), table)
    except InputError as error:
        raise InputError.at(path, None, str(error)) from None


def with_entries(material: Material, table: Mapping[str, object]) -> Material:
    """The material with the entries of a TOML table. A criterion's constants are merged, not replaced."""
    known = [*PROPERTIES, "name", "group", "constants", "sources"]
    for key in table:
        if key not in known:
            raise InputError(f"Unknown material property {key!r}. {suggestion(key, known)}")
    constants = table.get("constants", {})
    if not isinstance(constants, dict) or not all(isinstance(entry, dict) for entry in constants.values()):
        raise InputError("constants must hold one table for each criterion, such as [constants.lu].")
    merged = dict(material.constants)
    for criterion, entries in constants.items():
        merged[criterion] = {**merged.get(criterion, {}), **entries}
    return material.replace(**{**table, "constants": merged})


def save_material(material: Material, path: Path) -> None:
    table: dict[str, object] = {"format_version": FORMAT_VERSION, "name": material.name}
    if material.group:
        table["group"] = material.group
    table |= {name: np.asarray(values).tolist() for name, values in material.properties().items()}
    table |= {"constants": material.constants, "sources": material.sources}
    with replacing(path) as temporary:
        temporary.write_text(tomli_w.dumps(table), encoding="utf-8")
