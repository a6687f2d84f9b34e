"""Finds the fundamental and follows it."""
