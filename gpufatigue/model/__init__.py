"""A mesh with its stress history: in memory, formed on demand, or in a store."""
