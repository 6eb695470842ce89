"""Encodings, numbers, headers and units: the one reader for every table that a user brings."""
