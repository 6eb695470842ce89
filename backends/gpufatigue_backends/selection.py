"""Computing again for only some of a batch's nodes, without writing into an array, which JAX does not allow."""

from dataclasses import dataclass

from .arrays import Array, Mask, Namespace


@dataclass(frozen=True)
class Selection:
    """The nodes where a mask holds."""

    xp: Namespace
    mask: Mask  # (nodes,)
    rows: Array  # the selected nodes, repeated up to a batch size that suits the backend
    places: Array  # (nodes,): where in ``rows`` each selected node is
    is_everything: bool = False  # and ``rows`` has each node once

    def take(self, values: Array) -> Array:
        return self.xp.take(values, self.rows, axis=0)

    def merge(self, for_all: Array, for_selected: Array) -> Array:
        """``for_all``, with the rows of the selected nodes replaced."""
        new_axes = (None,) * (for_all.ndim - 1)
        selected = self.mask[(slice(None), *new_axes)]
        return self.xp.where(selected, self.xp.take(for_selected, self.places, axis=0), for_all)

    def holds(self, for_selected: Mask) -> Mask:
        """``(nodes,)``: the node is selected, and its entry is true."""
        return self.mask & for_selected[self.places]
