"""Bytes in, typed rows out, and safe exports. Knows nothing of fuel or Django."""
