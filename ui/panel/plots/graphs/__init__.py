"""`Plot`, its parts, and the spectra and waveforms that are drawn on one."""
