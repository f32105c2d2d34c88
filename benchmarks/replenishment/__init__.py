"""Weeks of invented sales: what deliveries cost, and how well the sales are forecast."""
