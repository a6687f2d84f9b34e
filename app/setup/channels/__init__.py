"""Which channels are metered, and how they are wired."""
