"""The grid of dips, and the list of readings."""
