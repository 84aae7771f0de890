"""The built-in sources, which load a farm from the user's files."""
