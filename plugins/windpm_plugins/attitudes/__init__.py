"""The built-in attitudes, a module each."""
