"""The device's memory. It is poisoned when fresh, and kernels can tell which of its bytes are allocated."""

import ctypes
import mmap
from collections import defaultdict

SPAN = 1 << 33
"""Of addresses. Only the pages that are used take up memory."""

GAP = 512
"""At least this many bytes that belong to nobody follow each allocation."""

MAP_NORESERVE = 0x4000


class Memory:
    def __init__(self):
        flags = mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS | MAP_NORESERVE
        self._pages = mmap.mmap(-1, 2 * SPAN, flags)
        self.start = ctypes.addressof(ctypes.c_char.from_buffer(self._pages))
        self.flags = self.start + SPAN
        self.used = 0
        self._top = self.start + GAP
        self._sizes = {}
        self._vacant = defaultdict(list)  # addresses, by the room at them

    def allocate(self, size):
        room = _room(size)
        if self._vacant[room]:
            address = self._vacant[room].pop()
        else:
            address, self._top = self._top, self._top + room
            assert self._top < self.flags, "the emulator's addresses are used up"
        ctypes.memset(address, 255, size)  # NaN, or -1
        ctypes.memset(address + SPAN, 1, size)
        self._sizes[address] = size
        self.used += size
        return address

    def free(self, address):
        size = self._sizes.pop(address)
        ctypes.memset(address + SPAN, 0, size)
        self.used -= size
        self._vacant[_room(size)].append(address)


def _room(size):
    return 1 << (size + GAP).bit_length()
