"""Fetches, trims and runs what the browser needs."""
