"""What stands around the views in the window."""
