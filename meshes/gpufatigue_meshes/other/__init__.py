"""CalculiX, VTK, XDMF, Exodus, MED and plain tables."""
