"""The instrument, and the threads that feed it."""
