"""The compiled search: ruin and recreate under annealing."""
