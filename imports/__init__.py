"""Stations, tankers, orders and distances, to and from spreadsheets."""
