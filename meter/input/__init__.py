"""Raw blocks in, a clean stream of volts and amperes out."""
