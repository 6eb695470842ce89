"""Strength curves, and what is read from them: utilisation, life, damage, safety factor."""
