"""Abaqus decks, reports, printed tables and results files."""
