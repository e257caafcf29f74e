"""The figure on the home page."""
