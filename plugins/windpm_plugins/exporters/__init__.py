"""The built-in exporters, which write a result or one of its plans to files."""
