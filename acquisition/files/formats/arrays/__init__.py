"""Files of arrays, as NumPy and MATLAB write them."""
