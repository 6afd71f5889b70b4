"""Element patterns from files: a small reader for each solver's format, and one for plain tables."""
