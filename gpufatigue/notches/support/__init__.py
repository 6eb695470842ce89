"""Notch support: the credit for stress that falls under the surface. docs/notch-support.md has the rules."""
