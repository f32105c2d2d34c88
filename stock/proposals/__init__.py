"""Propose orders: from the stations' stock to a day's orders, and its page."""
