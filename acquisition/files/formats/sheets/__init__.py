"""Spreadsheets, read through the logic of text tables."""
