"""Measures how far plans are from the least waiting and the fewest drops."""
