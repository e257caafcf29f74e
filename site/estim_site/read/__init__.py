"""From files to a tree of blocks."""
