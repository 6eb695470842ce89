"""Parametric parts: wheel, rail, switch blade, bearing and gear tooth."""
