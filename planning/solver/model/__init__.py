"""What the solver is given and what it returns, with no rule of planning."""
