"""Runs both methods and PyVRP on a folder of problem files. See docs/benchmarks.md."""
