"""What the panel knows of the instrument, and how the user looks at it."""
