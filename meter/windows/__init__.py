"""The window clock, and what a window is made of: weights, means and lines."""
