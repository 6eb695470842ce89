"""Abaqus leaves rows, and whole tables, that are all zero out of a .dat file. This puts them back."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..notes import Note
from ..printed_table import PrintedTable
from ..source import Piece, Source
from ..text.headers import COMPANIONS, Meaning

_RowKey = tuple[int, ...]  # those of node, element and integration point that the table has


class _TableKind(NamedTuple):
    """What is the same for a table in every increment."""

    side: str
    meanings: tuple[Meaning, ...]
    key_names: tuple[str, ...]


def restore_zero_rows(source: Source, tables_by_frame: list[list[PrintedTable]], file_size: int) -> None:
    """Give every frame of ``source`` each row that the same table has in any of them."""
    pieces_by_frame = [_pieces(tables) for tables in tables_by_frame]
    last_table = [table for tables in tables_by_frame for table in tables][-1]
    restored_count = 0
    for kind, alike in _by_kind(pieces_by_frame).items():
        all_rows = dict.fromkeys(row for piece in alike for row in _row_keys(piece))
        for pieces, tables in zip(pieces_by_frame, tables_by_frame, strict=True):
            if not any(kind.meanings == tuple(column.meaning for column in table.columns) for table in tables):
                continue  # it was not asked for in this increment
            present = {row for piece in pieces if _kind(piece) == kind for row in _row_keys(piece)}
            absent = [row for row in all_rows if row not in present]
            if not absent:
                continue
            # Rows that are missing from a table which runs to the end of the file may be lost, and not zero.
            if pieces is pieces_by_frame[-1] and last_table.stop >= file_size:
                message = "the last table is cut short. Let the job finish, or copy the file again."
                raise InputError.at(source.path, last_table.line(), message)
            pieces.append(_zeros_like(alike[0], absent))
            if kind.meanings[0].quantity not in COMPANIONS:
                restored_count += len(absent)
    for frame, pieces in zip(source.frames, pieces_by_frame, strict=True):
        frame.load = pieces.copy
    if restored_count:
        text = (
            f"{restored_count} rows are absent from some increments and taken as zero, "
            "since Abaqus does not print zero rows."
        )
        source.warnings.append(Note("zero_rows", text))


def _pieces(tables: list[PrintedTable]) -> list[Piece]:
    return [piece for table in tables for piece in table.pieces()]


def _by_kind(pieces_by_frame: list[list[Piece]]) -> dict[_TableKind, list[Piece]]:
    groups: dict[_TableKind, list[Piece]] = {}
    for pieces in pieces_by_frame:
        for piece in pieces:
            groups.setdefault(_kind(piece), []).append(piece)
    return groups


def _key_columns(piece: Piece) -> dict[str, np.ndarray]:
    columns = {"nodes": piece.nodes, "elements": piece.elements, "points": piece.points}
    return {name: labels for name, labels in columns.items() if labels is not None}


def _kind(piece: Piece) -> _TableKind:
    return _TableKind(piece.side, piece.meanings, tuple(_key_columns(piece)))


def _row_keys(piece: Piece) -> list[_RowKey]:
    return list(zip(*(labels.tolist() for labels in _key_columns(piece).values()), strict=True))


def _zeros_like(piece: Piece, rows: list[_RowKey]) -> Piece:
    keys = dict(zip(_key_columns(piece), np.array(rows).T, strict=True))
    zeros = [(meaning, np.zeros(len(rows))) for meaning in piece.meanings]
    return replace(
        piece, columns=zeros, nodes=keys.get("nodes"), elements=keys.get("elements"), points=keys.get("points")
    )
