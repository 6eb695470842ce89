"""Runs a function over chunks: on devices, with a checkpoint, on a cluster. Knows no fatigue."""
