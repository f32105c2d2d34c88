"""Turns the public routing cases, in VRPLIB files, into problem files."""
