"""Abaqus and CalculiX input decks: which part, instance or assembly each keyword belongs to."""

from pathlib import Path

import numpy as np

from ..errors import InputError, suggestion
from ..job_setup import setup_of
from ..notes import Note
from ..options import Options
from ..source import LOCAL_AXES, Source
from .copies import copy_elements, copy_nodes, map_nodes
from .definitions import define_elements, define_nodes, define_section, define_set, define_system
from .generation import fill_nodes, generate_elements, generate_nodes
from .instances import Instance, SetMembers, assemble
from .keywords import Keyword, read_keywords
from .parameters import Parameters
from .part import Part
from .physics import describe_job, material_numbers

_PART_KEYWORDS = {
    "NODE": define_nodes,
    "SYSTEM": define_system,
    "ELEMENT": define_elements,
    "NSET": define_set,
    "ELSET": define_set,
    "NGEN": generate_nodes,
    "NFILL": fill_nodes,
    "NCOPY": copy_nodes,
    "NMAP": map_nodes,
    "ELGEN": generate_elements,
    "ELCOPY": copy_elements,
}
_SECTIONS = ("SOLIDSECTION", "SHELLSECTION", "SHELLGENERALSECTION", "MEMBRANESECTION")


def read(path: Path, options: Options) -> Source:
    keywords, included = read_keywords(path)
    parameters = Parameters(keywords)
    deck = _Deck()
    for keyword in keywords:
        parameters.fill_in(keyword, required=keyword.name in (*_PART_KEYWORDS, "INSTANCE"))
        deck.take(keyword)
    instances = deck.finish()
    if not any(len(labels) for instance in instances.values() for labels in instance.part.labels):
        raise InputError.at(path, None, "defines no node. Give the deck that holds or includes the mesh.")
    mesh = assemble(instances, deck.assembly_sets, material_numbers(keywords))
    setup = setup_of(mesh)
    describe_job(setup, keywords)
    source = Source(path, "Abaqus input deck", mesh=mesh, files=included)
    if any(keyword.name == "ORIENTATION" for keyword in keywords):
        source.warnings.append(LOCAL_AXES)
    if setup.shapeless:
        text = f"Elements of type {', '.join(sorted(setup.shapeless))} are not drawn; their nodes are kept."
        source.notes.append(Note("elements_not_drawn", text))
    return source


class _Deck:
    """What the keywords so far have defined."""

    def __init__(self) -> None:
        self.assembly_sets: list[SetMembers] = []
        self._parts: dict[str, Part] = {}
        self._instances: dict[str, Instance] = {}
        self._top_level = Part()  # what stands outside every part and instance
        self._current = self._top_level
        self._opened_by: Keyword | None = None

    def take(self, keyword: Keyword) -> None:
        if keyword.name == "PART":
            self._open_part(keyword)
        elif keyword.name == "INSTANCE":
            self._open_instance(keyword)
        elif keyword.name in ("ENDPART", "ENDINSTANCE"):
            self._current = self._top_level
            self._opened_by = None
        elif keyword.name in _SECTIONS:
            define_section(self._current, keyword)
        elif keyword.name in ("NSET", "ELSET") and self._current is self._top_level and self._instances:
            self.assembly_sets += self._assembly_set(keyword)
        elif keyword.name in _PART_KEYWORDS:
            _PART_KEYWORDS[keyword.name](self._current, keyword)

    def finish(self) -> dict[str, Instance]:
        """The instances by name. Without any, each part is one; nodes outside them form the one with no name."""
        if self._opened_by is not None:
            raise self._opened_by.error(
                f"*{self._opened_by.name} is never ended: the deck is cut short. Write it again."
            )
        instances = self._instances or {name: Instance(part) for name, part in self._parts.items()}
        if self._top_level.labels:
            instances[""] = Instance(self._top_level)
        return instances

    def _open_part(self, keyword: Keyword) -> None:
        self._current = self._parts.setdefault(keyword.require("NAME").upper(), Part())
        self._opened_by = keyword

    def _open_instance(self, keyword: Keyword) -> None:
        part_name = keyword.require("PART").upper()
        if part_name not in self._parts:
            raise keyword.error(f"there is no part {part_name!r}. {suggestion(part_name, self._parts)}")
        self._current = self._parts[part_name].copy()
        self._opened_by = keyword
        self._instances[keyword.require("NAME")] = Instance(self._current, keyword)

    def _assembly_set(self, keyword: Keyword) -> list[SetMembers]:
        """Its cells may also be INSTANCE.LABEL, INSTANCE.SET, or an earlier set of the assembly."""
        kind = keyword.name
        name = keyword.require(kind).upper()
        parts = {"": self._top_level} | {key: instance.part for key, instance in self._instances.items()}
        spellings = {instance_name.upper(): instance_name for instance_name in parts}
        owner = keyword.setting("INSTANCE")
        if owner not in spellings:
            raise keyword.error(f"there is no instance {owner!r}. {suggestion(owner, parts)}")
        part = parts[spellings[owner]]
        members = [SetMembers(kind, name, spellings[owner], part.labels_of(kind, part.members(keyword)))]
        references = [cell.upper() for cell in keyword.cells() if not cell.isdecimal()]
        for reference in references:
            prefix, _, member = reference.rpartition(".")
            instance_name = spellings.get(prefix.strip('"'))
            if prefix and instance_name is not None:
                members.append(SetMembers(kind, name, instance_name, _labels_of(member, parts[instance_name], kind)))
            for earlier in self.assembly_sets:
                if earlier.kind == kind and earlier.name == reference:
                    members.append(earlier._replace(name=name))
        return members


def _labels_of(member: str, part: Part, kind: str) -> np.ndarray:
    """``member`` is a label, or the name of one of the part's sets."""
    if member.isdecimal():
        return np.array([int(member)])
    return part.set_labels(kind, member)
