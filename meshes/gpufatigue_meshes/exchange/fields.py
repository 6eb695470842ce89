"""Finding the stress and the strain among the named arrays of a mesh file."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError, choose
from ..notes import Note
from ..options import Options
from ..source import Supplies, ValueColumn, supplied
from ..text.headers import Meaning, companion, component, meaning

_UPPER_TRIANGLE = ("xx", "xy", "xz", None, "yy", "yz", None, None, "zz")
_PREFIX_OR_PLACE = re.compile(
    r"^.*__|[_ ]?(?:nodal|nodes?|noeu|elno|elga|elem|centroid|integrationpoints|cells?|points?)$", re.I
)
_DIRECTION_AT_END = re.compile(r"([xyz]{2}|[123]{2}|(?<![xyz])[xyz])\s*$", re.I)
_DIRECTION_IN_NAME = re.compile(r"[xyz123]{1,2}$|(?<![a-z0-9])(?:[xyz]{1,2}|[123]{2})(?![a-z0-9])", re.I)
_LABELS = {
    "node": r"(original|global|ansys)?(node|point)(ids?|labels?|num(ber)?s?)|nid|labels?|ids?",
    "element": r"(original|global|ansys)?(elem|element|cell)(ids?|labels?|num(ber)?s?)|eid",
}


class Field(NamedTuple):
    """An array's number of components, and their names if the file gives them."""

    width: int
    names: Sequence[str] | None = None


class ArrayColumn(NamedTuple):
    array: str
    place: int
    meaning: Meaning
    repeat: int = 0  # counts the integration points of an array that holds several


_Candidates = dict[str, list[ArrayColumn]]  # the tensors that could be one quantity, by name


def label_array(arrays: Mapping[str, np.ndarray], kind: str, count: int) -> np.ndarray | None:
    """The array that labels the nodes or the elements, if one does."""
    for name in arrays:
        if re.fullmatch(_LABELS[kind], re.sub("[^a-z]", "", name.lower())):
            values = np.asarray(arrays[name]).ravel()
            if len(values) == count and _are_labels(values):
                return values.astype(np.int64)
    return None


def _are_labels(values: np.ndarray) -> bool:
    are_whole = values.dtype.kind in "iuf" and bool((values == np.rint(values)).all())
    return are_whole and len(np.unique(values)) == len(values)


def tensor_fields(path: Path, fields: Mapping[str, Field], order: Sequence[str], options: Options) -> list[ArrayColumn]:
    """The columns of the stress and strain. Names come before ``order``, the format's own for six components."""
    columns = []
    for quantity, candidates in _candidates(path, fields, order, options).items():
        if quantity == "stress":
            columns += _in_parts(path, candidates, fields, options) or _stress_columns(
                path, candidates, fields, options.field
            )
            continue
        ranked = sorted(candidates, key=_preference)
        if not _is_tie(ranked):
            columns += candidates[ranked[0]]
    return columns + companion_fields(fields)


def companion_fields(fields: Mapping[str, Field]) -> list[ArrayColumn]:
    """The columns of the displacement and of the equivalent plastic strain."""
    columns = []
    for name, field in fields.items():
        named = companion(_PREFIX_OR_PLACE.sub("", name))
        if named and named.component:
            columns.append(ArrayColumn(name, 0, named))
        elif named and field.width > 1:
            axes = "xyz"[: field.width]
            columns += [ArrayColumn(name, place, named._replace(component=axis)) for place, axis in enumerate(axes)]
    return columns


def _candidates(
    path: Path, fields: Mapping[str, Field], order: Sequence[str], options: Options
) -> dict[str, _Candidates]:
    """By quantity. Scalar arrays such as stress_xx and stress_xy make up one tensor."""
    by_quantity: dict[str, _Candidates] = {}
    for name, field in fields.items():
        named = Meaning("stress") if name == options.field else meaning(_PREFIX_OR_PLACE.sub("", name))
        if named is None:
            continue
        if field.width == 1 and named.component:
            stem = _DIRECTION_IN_NAME.sub("", name, count=1)
            candidates = by_quantity.setdefault(named.quantity, {})
            candidates.setdefault(stem, []).append(ArrayColumn(name, 0, named))
        elif field.width > 1:
            candidates = by_quantity.setdefault(named.quantity, {})
            candidates[name] = _columns(name, field, named, order, options.meanings(path))
    return by_quantity


def _in_parts(path: Path, candidates: _Candidates, fields: Mapping[str, Field], options: Options) -> list[ArrayColumn]:
    """A tensor that is stored as vectors, such as stress[0] and stress[1]. Empty if it is not."""
    names = sorted(candidates)
    are_vectors = all(name in fields and fields[name].width <= 3 and not fields[name].names for name in names)
    if len(names) < 2 or not are_vectors or len({re.sub(r"[\W\d_]+$", "", name) for name in names}) > 1:
        return []
    places = [(name, place) for name in names for place in range(fields[name].width)]
    from_user = options.meanings(path) or []
    if len(from_user) != len(places):
        cause = f"stores its stress in the arrays {', '.join(names)}, and does not name their {len(places)} components"
        raise InputError.at(path, None, f"{cause}. Give their order with columns='xx yy zz xy xz yz' (--columns).")
    return [ArrayColumn(name, place, named) for (name, place), named in zip(places, from_user, strict=True)]


def _stress_columns(
    path: Path, candidates: _Candidates, fields: Mapping[str, Field], chosen: str | None
) -> list[ArrayColumn]:
    if chosen is None or chosen not in candidates:
        ranked = sorted(candidates, key=_preference)
        if _is_tie(ranked):
            message = f"has several stress fields: {', '.join(ranked)}. Choose one with field= (--field)."
            raise InputError.at(path, None, message)
        chosen = ranked[0]
    if not candidates[chosen]:
        cause = f"array {chosen!r} has {fields[chosen].width} components and does not name them"
        raise InputError.at(path, None, f"{cause}. Give their order with columns='xx yy zz xy' (--columns).")
    return candidates[chosen]


def _preference(name: str) -> tuple[int, bool]:
    """Lower is better: nodes before integration points before centroids, and a plain name before a long one."""
    name = name.lower()
    if re.search("centroid|elem$", name):
        rank = 6
    elif re.search("integration|elga", name):
        rank = 3
    else:
        rank = 0
    # In code_aster, SIGM comes before SIEF, and unaveraged ELNO before NOEU.
    if "sief" in name:
        rank += 1
    if "noeu" in name:
        rank += 1
    is_plain = re.fullmatch(r"(s|e|le|stress|strain|sigma)_?", name)
    return rank, not is_plain


def _is_tie(ranked: Sequence[str]) -> bool:
    return len(ranked) > 1 and _preference(ranked[0]) == _preference(ranked[1])


def _columns(
    array: str, field: Field, named: Meaning, order: Sequence[str], from_user: list[Meaning] | None
) -> list[ArrayColumn]:
    """The columns of one array of several components; none if nothing says which is which."""
    components: Sequence[str | None]
    if field.names and (stated := _stated_components(field.names, field.width)):
        last = meaning(field.names[-1])
        if last and last.engineering:
            named = named._replace(engineering=True)
        if field.width != 9:
            return _repeating_columns(array, named, stated)
        components = _without_repeats(stated)
    elif from_user and len(from_user) == field.width:
        components = [entry.component for entry in from_user]
    else:
        components = {6: order, 9: _UPPER_TRIANGLE}.get(field.width, ())
    if field.width == 9:  # a whole matrix holds tensor shear
        named = named._replace(engineering=False)
    return [ArrayColumn(array, place, named._replace(component=name)) for place, name in enumerate(components) if name]


def _stated_components(names: Sequence[str], width: int) -> list[str | None] | None:
    """None unless every component's name ends in a direction."""
    directions = [_DIRECTION_AT_END.search(name) for name in names]
    if len(directions) != width or not all(directions):
        return None
    return [component(direction[1]) for direction in directions if direction]


def _repeating_columns(array: str, named: Meaning, components: list[str | None]) -> list[ArrayColumn]:
    """A component that comes again belongs to the next integration point."""
    return [
        ArrayColumn(array, place, named._replace(component=name), repeat=components[:place].count(name))
        for place, name in enumerate(components)
    ]


def _without_repeats(components: list[str | None]) -> list[str | None]:
    """With None for yx where xy came before."""
    firsts: list[str | None] = []
    for name in components:
        firsts.append(None if name in firsts else name)
    return firsts


def require_field(options: Options, names: Sequence[str], columns: Sequence[ArrayColumn]) -> None:
    """Refuse a ``field`` option that none of the columns answers to."""
    if options.field is not None and not any(column.array.startswith(options.field) for column in columns):
        spelling = choose("field", options.field, names)
        raise InputError(f"field: spell it {spelling!r}, and choose one that holds a tensor.")


def has_stress(columns: Sequence[ArrayColumn]) -> bool:
    return any(column.meaning.quantity == "stress" for column in columns)


def supplied_by(columns: Sequence[ArrayColumn]) -> Supplies:
    return supplied(column.meaning for column in columns)


def gather(columns: Sequence[ArrayColumn], arrays: Mapping[str, np.ndarray], repeat: int = 0) -> list[ValueColumn]:
    """The values of the columns, at one of the integration points."""
    wanted = [column for column in columns if column.repeat == repeat]
    tables = {}
    for name in dict.fromkeys(column.array for column in wanted):
        values = np.asarray(arrays[name])
        tables[name] = values.reshape(len(values), -1)
    return [(column.meaning, tables[column.array][:, column.place]) for column in wanted]


def no_stress_note(names: Sequence[str]) -> Note:
    listed = ", ".join(names) or "there are none"
    text = f"None of its arrays ({listed}) is named as a stress tensor. Choose one with field= (--field)."
    return Note("no_stress", text)
