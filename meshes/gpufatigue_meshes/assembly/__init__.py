"""Joins files by label into one mesh and one history, and applies the policies."""
