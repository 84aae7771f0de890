"""The built-in optimizers, a module each."""
