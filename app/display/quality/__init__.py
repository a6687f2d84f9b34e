"""Words and tables for events, flicker and harmonic limits."""
