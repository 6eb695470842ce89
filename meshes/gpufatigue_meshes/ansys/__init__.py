"""ANSYS archives, results and listings."""
