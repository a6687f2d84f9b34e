"""One module for each dialog. None of them blocks: each reports through a callback."""
