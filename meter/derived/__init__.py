"""What is worked out from readings."""
