"""The binary files of oscilloscopes, read through RigolWFM."""
