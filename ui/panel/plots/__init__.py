"""Drawings: plots, spectra and diagrams."""
