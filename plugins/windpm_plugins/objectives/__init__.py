"""The built-in objectives, a module each."""
