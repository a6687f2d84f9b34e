"""Uneven rows on an even grid."""
