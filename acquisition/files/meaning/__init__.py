"""What names, units and time columns say, whatever the format."""
