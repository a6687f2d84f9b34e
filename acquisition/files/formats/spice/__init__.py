"""The raw files of LTspice, ngspice and QSPICE, binary or text."""
