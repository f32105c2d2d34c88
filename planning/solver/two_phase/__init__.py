"""The two-phase method of Chowmali and Sukto (2020): choose a fleet, then cluster and route."""

from planning.solver.two_phase.method import solve_two_phase, suits, warm_up

__all__ = ["solve_two_phase", "suits", "warm_up"]
