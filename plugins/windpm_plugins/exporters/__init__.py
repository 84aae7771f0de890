"""The built-in exporters, a module each."""
