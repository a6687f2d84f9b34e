"""Recording and exporting samples, and the one safe way to write any file."""
