"""Formats that belong to no one solver: VTK, XDMF, Exodus, MED and stress tables."""
