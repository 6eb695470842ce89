"""Case files: what they hold, how they are checked, and running them."""
