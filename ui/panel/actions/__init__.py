"""What the user does with sources and files."""
