"""Find the best fleet: the cheapest over a period that serves what the baseline served."""
