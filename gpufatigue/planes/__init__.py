"""Plane grids, the search and the tie rules, on any backend."""
