"""A case-hardened spur gear tooth in plane strain."""

from .tooth import Gear

__all__ = ["Gear"]
