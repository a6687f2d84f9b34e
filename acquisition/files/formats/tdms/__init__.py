"""LabVIEW's TDMS: other programs' waveforms, and our own recordings."""
