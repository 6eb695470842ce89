"""Load ratio, superposition, steady rolling, cycle counting and spreading over impact positions."""
