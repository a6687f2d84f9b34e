"""The dialogs of the Source menu: which channels are metered, and how far they can be trusted."""
