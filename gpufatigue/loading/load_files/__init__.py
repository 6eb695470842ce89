"""Load files and arrays, each opened as a ``Recording``. These readers know no load case."""
