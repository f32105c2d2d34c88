"""Other solvers. Each is imported only when it is run, so any may be missing."""
