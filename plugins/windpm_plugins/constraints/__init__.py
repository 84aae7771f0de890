"""The built-in constraints, a module each."""
