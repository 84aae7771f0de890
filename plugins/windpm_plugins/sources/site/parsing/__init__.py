"""Finding the columns, units, currencies and times in publishers' files."""
