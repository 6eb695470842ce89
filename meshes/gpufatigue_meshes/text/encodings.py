"""The same as ``gpufatigue_meshes.text.read_text`` and ``release``."""

from .contents import read_text, release

__all__ = ["read_text", "release"]
