"""Results, their hot spots, and the files they are kept in."""
