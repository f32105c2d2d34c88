"""Reads and writes problem and plan files."""
