"""The JAX backend, in two forms: with its arrays on an accelerator, or on the host."""
