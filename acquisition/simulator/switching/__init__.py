"""The steady state of circuits with ideal diodes or thyristors.

Between two switchings such a circuit is linear, so its waveforms are sums of exponentials. There is no time
step: only the switching instants are searched for, and the Fourier integrals have closed forms.

`circuit` lays out the branches, `mode` solves them for one set of closed switches, `piece` is a stretch of
time in one mode, `period` joins pieces, and `steady` finds the period that ends as it began.
"""
