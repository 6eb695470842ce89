"""Dividing a tape among as few launches as its dependencies allow.

Blocks cannot wait for each other. So within a launch, a step may read only the rows that its own block has computed.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence

from ..card import Card
from ..source import BLOCK
from .instructions import Step
from .views import Buffer

MOST_ROWS = 1 << 20
MOST_ROW_ITEMS = 1 << 18
"""With more of either, a step is no matter of a block a row. It is spread over the card in a launch of its own."""

ROWS_A_GROUP = 16
"""The most that a block takes on to stay in its launch, as when each node is repeated for a few candidates."""

SPREAD_LENGTH = 4000
"""Instructions that are worth a thread."""

ALIGNMENT = 16


class Segment:
    """Steps that one launch can run, with a block for each group of rows."""

    def __init__(self, groups: int, threads: int, is_spread: bool = False) -> None:
        self.groups = groups
        self.threads = threads
        self.is_spread = is_spread
        self.steps: list[Step] = []
        self.length = 0  # a thread's instructions for one group

    def length_of(self, step: Step) -> int:
        at_once = self.groups * self.threads
        return sum(-(-instruction.items // at_once) * instruction.length for instruction in step.instructions)

    def add(self, step: Step) -> None:
        self.steps.append(step)
        self.length += self.length_of(step)

    def scratch_layout(self, lasting: Collection[Buffer]) -> tuple[dict[Buffer, int], int]:
        """Where a block keeps the results that are not ``lasting``, and how many bytes it needs for them."""
        last_reader = {read.buffer: step for step in self.steps for read in step.reads}
        places: dict[Buffer, int] = {}
        vacant: dict[int, list[int]] = defaultdict(list)
        size = 0
        for step in self.steps:
            if step.result not in lasting:
                room = self._room(step.result)
                places[step.result] = vacant[room].pop() if vacant[room] else size
                size = max(size, places[step.result] + room)
            for buffer in dict.fromkeys(read.buffer for read in step.reads):
                if buffer in places and last_reader[buffer] is step:
                    vacant[self._room(buffer)].append(places[buffer])
        return places, size

    def _room(self, buffer: Buffer) -> int:
        return max(ALIGNMENT, 1 << (buffer.bytes // self.groups - 1).bit_length())


def needed(steps: Sequence[Step]) -> list[Step]:
    """Those whose result the program still holds, and what they read."""
    read: set[Buffer] = set()
    kept = []
    for step in reversed(steps):
        if step.claim() is not None or step.result in read:
            kept.append(step)
            read.update(operand.buffer for operand in step.reads)
    return kept[::-1]


def schedule(steps: Sequence[Step], card: Card) -> tuple[list[Segment], set[Buffer]]:
    """The launches in their order, and the results that must outlast their own."""
    segments: list[Segment] = []
    homes: dict[Buffer, Segment] = {}
    lasting: set[Buffer] = set()
    for step in steps:
        sources = {homes[read.buffer] for read in step.reads if read.buffer in homes}
        latest = max(map(segments.index, sources), default=-1)
        home = _own_segment(step, card)
        if not home.is_spread:
            home = next(
                (segment for segment in _open_to(step, segments, latest, homes) if _fits(step, segment, card)), home
            )
        if not home.steps:
            segments.insert(latest + 1, home)
        home.add(step)
        homes[step.result] = home
        lasting.update(read.buffer for read in step.reads if homes.get(read.buffer) is not home)
        if step.claim() is not None:
            lasting.add(step.result)
    return segments, lasting


def _own_segment(step: Step, card: Card) -> Segment:
    by_rows = Segment(step.rows, card.threads_for(step.rows))
    is_small = step.rows <= MOST_ROWS and step.result.size <= step.rows * MOST_ROW_ITEMS
    if is_small and step.writes_by_rows and by_rows.length_of(step) <= card.longest_thread // 4:
        return by_rows
    largest = max(step.instructions, key=lambda instruction: instruction.items)
    group_items = BLOCK * max(1, SPREAD_LENGTH // largest.length)
    return Segment(-(-largest.items // group_items), BLOCK, is_spread=True)


def _open_to(step: Step, segments: list[Segment], latest: int, homes: dict[Buffer, Segment]) -> list[Segment]:
    """``latest`` is the place of the last segment that the step reads from."""
    later = [segment for segment in segments[latest + 1 :] if segment.groups == step.rows]
    if latest < 0:
        return later
    source = segments[latest]
    keeps_to_rows = step.rows == 1 or all(read.by_rows for read in step.reads if homes.get(read.buffer) is source)
    rows_a_group, left_over = divmod(step.rows, source.groups)
    return [source, *later] if keeps_to_rows and not left_over and rows_a_group <= ROWS_A_GROUP else later


def _fits(step: Step, segment: Segment, card: Card) -> bool:
    return not segment.is_spread and segment.length + segment.length_of(step) <= card.longest_thread
