"""The Qt front panel."""
