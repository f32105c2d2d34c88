"""Inventory reports of Veeder-Root tank gauges, from their text to stored readings."""
