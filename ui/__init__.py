"""The command line and the front panel."""
