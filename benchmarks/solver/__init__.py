"""Runs Tankroute and other solvers on the same cases. See docs/benchmarks.md."""
