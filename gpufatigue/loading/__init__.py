"""Load ratio, superposition, steady rolling and cycle counting."""
