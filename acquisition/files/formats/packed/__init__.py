"""Captures inside .gz and .zip files."""
