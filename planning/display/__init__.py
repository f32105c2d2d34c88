"""Turns a stored plan into what its pages draw."""
