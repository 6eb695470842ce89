"""CalculiX results."""
