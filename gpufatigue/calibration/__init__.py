"""Fitting a life criterion to axial-torsion fatigue tests."""
