"""A day's rows, the problem file made of them, and what has changed since."""
