"""Stored plans: their rows, their loads and their approval."""
