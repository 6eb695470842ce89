"""What is applied: a stress ratio, superposed load channels, duty cycles, rolling."""
