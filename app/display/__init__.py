"""What the panel, the terminal and the report share."""
