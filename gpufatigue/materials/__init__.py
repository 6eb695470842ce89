"""Properties, the library, life curves, and hardness and residual-stress profiles."""
