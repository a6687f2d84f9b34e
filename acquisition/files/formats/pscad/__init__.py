"""The output of a PSCAD run: an .inf that lists the channels, and an .out for every ten of them."""
