"""Finding the stress and the strain among the named arrays of a mesh file."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError, choose
from ..source import Options
from ..text.headers import Meaning, component, meaning

_NINE = ("xx", "xy", "xz", None, "yy", "yz", None, None, "zz")
_PLACES = re.compile(
    r"^.*__|[_ ]?(?:nodal|nodes?|noeu|elno|elga|elem|centroid|integrationpoints|cells?|points?)$", re.I
)
_LABELS = {
    "node": r"(original|global|ansys)?(node|point)(ids?|labels?|num(ber)?s?)|nid|labels?|ids?",
    "element": r"(original|global|ansys)?(elem|element|cell)(ids?|labels?|num(ber)?s?)|eid",
}


class Field(NamedTuple):
    """An array by its name, its number of components, and their names if the file gives them."""

    width: int
    names: Sequence[str] | None = None


class Column(NamedTuple):
    array: str
    place: int
    meaning: Meaning
    repeat: int = 0  # counts the integration points of an array that holds several


def label_array(arrays: Mapping[str, np.ndarray], kind: str, count: int) -> np.ndarray | None:
    for name in arrays:
        if re.fullmatch(_LABELS[kind], re.sub("[^a-z]", "", name.lower())):
            values = np.asarray(arrays[name]).ravel()
            if (
                len(values) == count
                and values.dtype.kind in "iuf"
                and (values == np.rint(values)).all()
                and len(np.unique(values)) == count
            ):
                return values.astype(np.int64)
    return None


def tensor_fields(path: Path, fields: Mapping[str, Field], order: Sequence[str], options: Options) -> list[Column]:
    """The columns of the stress and strain. Names come before ``order``, the format's own for six components."""
    groups: dict[str, dict[str, list[Column]]] = {}
    chosen = options.field if options.field in fields else None
    for name, field in fields.items():
        entry = Meaning("stress") if name == chosen else meaning(_PLACES.sub("", name))
        if entry is None:
            continue
        if field.width == 1 and entry.component:
            stem = re.sub(r"[xyz123]{1,2}$", "", name, flags=re.I)
            groups.setdefault(entry.quantity, {}).setdefault(stem, []).append(Column(name, 0, entry))
        elif field.width > 1:
            groups.setdefault(entry.quantity, {})[name] = _columns(name, field, entry, order, options.meanings(path))
    found = []
    for quantity, candidates in groups.items():
        names = [name for name in candidates if name == options.field and quantity == "stress"] or sorted(
            candidates, key=_preference
        )
        if len(names) > 1 and _preference(names[0]) == _preference(names[1]):
            if quantity != "stress":
                continue
            raise InputError.at(
                path, None, f"has several stress fields: {', '.join(names)}. Choose one with field= (--field)."
            )
        if not candidates[names[0]] and quantity == "stress":
            cause = f"array {names[0]!r} has {fields[names[0]].width} components and does not name them"
            raise InputError.at(path, None, f"{cause}. Give their order with columns='xx yy zz xy' (--columns).")
        found += candidates[names[0]]
    return found


def require_field(options: Options, names: Sequence[str], columns: Sequence[Column]) -> None:
    if options.field is not None and not any(column.array.startswith(options.field) for column in columns):
        raise InputError(
            f"field: spell it {choose('field', options.field, names)!r}, and choose one that holds a tensor."
        )


def _preference(name: str) -> tuple[int, bool]:
    """Values at nodes before integration points before centroids, and a plain name before a long one."""
    place = 2 if re.search("centroid|elem$", name, re.I) else 1 if re.search("integration|elga", name, re.I) else 0
    return 3 * place + bool(re.search("sief", name, re.I)) + bool(re.search("noeu", name, re.I)), not re.fullmatch(
        r"(s|e|le|stress|strain|sigma)_?", name, re.I
    )


def _columns(
    array: str, field: Field, entry: Meaning, order: Sequence[str], given: list[Meaning] | None
) -> list[Column]:
    ends = [re.search(r"([xyz]{2}|[123]{2}|(?<![xyz])[xyz])\s*$", name or "", re.I) for name in field.names or []]
    if len(ends) == field.width and all(ends) and field.names:
        along = [component(end[1]) for end in ends if end]
        stated = meaning(field.names[-1])
        entry = entry._replace(engineering=stated.engineering if stated and stated.engineering else entry.engineering)
        if field.width != 9:
            return [
                Column(array, k, entry._replace(component=name), along[:k].count(name)) for k, name in enumerate(along)
            ]
        listed: Sequence[str | None] = [name if name not in along[:k] else None for k, name in enumerate(along)]
    elif given and len(given) == field.width:
        listed = [name.component for name in given]
    else:
        listed = {6: order, 9: _NINE}.get(field.width, ())
    entry = entry._replace(engineering=False) if field.width == 9 else entry
    return [Column(array, k, entry._replace(component=name)) for k, name in enumerate(listed) if name]


def has_stress(columns: Sequence[Column]) -> bool:
    return any(column.meaning.quantity == "stress" for column in columns)


def gather(
    columns: Sequence[Column], arrays: Mapping[str, np.ndarray], repeat: int = 0
) -> list[tuple[Meaning, np.ndarray]]:
    wanted = [column for column in columns if column.repeat == repeat]
    loaded = {name: np.asarray(arrays[name]) for name in {column.array for column in wanted}}
    return [(c.meaning, loaded[c.array].reshape(len(loaded[c.array]), -1)[:, c.place]) for c in wanted]


def no_stress_note(names: Sequence[str]) -> str:
    return (
        f"None of its arrays ({', '.join(names) or 'there are none'}) is named as a stress tensor. Choose one with "
        "field= (--field)."
    )
