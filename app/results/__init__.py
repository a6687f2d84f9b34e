"""What is kept of many readings."""
