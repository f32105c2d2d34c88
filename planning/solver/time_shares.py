"""How the auto method shares out its seconds. They are nominal ones when iterations are counted."""

from collections.abc import Sequence

from planning.solver.model.problem import Order
from planning.solver.model.run import Run
from planning.solver.search.rounds import NOMINAL_STEPS_A_SECOND

# Fractions of the time.
TWO_PHASE_FRACTION = 0.3
QUICK_FRACTION = 0.1
LEAST_BOUND_FRACTION, MOST_BOUND_FRACTION = 0.1, 0.62
PROOF_FRACTION = 0.4  # of what is left, at each of two attempts
TINY_PROOF_FRACTION = 0.7  # at a tiny day's first attempt, since its search needs only a moment
MILP_FRACTION, LARGE_MILP_FRACTION = 0.12, 0.04  # a large day's regions have been reworked
POLISH_FRACTION = 0.03

SHORT_RUN = 3.0  # seconds; a shorter run does not recombine, and tries to prove only a smaller day
MOST_ORDERS_PROVEN, TINY_DAY_ORDERS = 60, 30
# A day with more flexible orders than both of these is *pressed*: its steps are slow and
# its bounds weak, so the search gets nearly all of the time.
FEW_FLEXIBLE_ORDERS, FLEXIBLE_ORDERS_A_SECOND = 20, 4
PRESSED_FRACTION = 0.04  # for the quick search, and for the bound
SHORT_PRESSED_RUN = 10.0
PROOF_SECONDS_A_PAIR = 0.03  # of orders: a tiny day that resists proof does not use the whole limit
MILP_SECONDS_AN_ORDER = 0.01
# Past so many seconds on 100 orders, more time tells a dispatcher more in the bound than it saves.
AMPLE_SEARCH, AMPLE_SEARCH_GROWTH = 12.5, 0.65  # the second is a power of the day's size


def budget_of(run: Run) -> float:
    return run.remaining if run.iterations is None else run.iterations / NOMINAL_STEPS_A_SECOND


class TimeShares:
    def __init__(self, orders: Sequence[Order], run: Run, *, is_replan: bool) -> None:
        self.budget = budget = budget_of(run)
        self._size = size = len(orders)
        # Go by the limit as it was asked for, since what is left of it is always a little less.
        limit = run.time_limit if run.iterations is None else budget
        flexible = sum(order.has_range or order.is_optional for order in orders)
        self.is_pressed = flexible > max(FEW_FLEXIBLE_ORDERS, FLEXIBLE_ORDERS_A_SECOND * limit)
        most_proven = 0 if self.is_pressed else MOST_ORDERS_PROVEN * min(1, limit / SHORT_RUN)
        self.may_prove, self.is_tiny = size <= most_proven, size <= TINY_DAY_ORDERS

        self.quick = (PRESSED_FRACTION if self.is_pressed else QUICK_FRACTION) * budget
        self.polish = POLISH_FRACTION * budget
        milp = (MILP_FRACTION if size <= MOST_ORDERS_PROVEN else LARGE_MILP_FRACTION) * budget
        is_long = limit >= (SHORT_PRESSED_RUN if self.is_pressed else SHORT_RUN)
        self.milp = is_long * min(milp, max(1, MILP_SECONDS_AN_ORDER * size))

        # A replan is waited for, and a day with flexible orders never has ample search.
        least = (PRESSED_FRACTION if self.is_pressed else LEAST_BOUND_FRACTION) * budget
        ample = AMPLE_SEARCH * (size / 100) ** AMPLE_SEARCH_GROWTH
        spare = 0.0 if is_replan or flexible > FEW_FLEXIBLE_ORDERS else budget - ample
        self._bounds = min(max(spare, least), MOST_BOUND_FRACTION * budget)
        self._first_bound = max(least, self._bounds / 2)
        self.litres = max(LEAST_BOUND_FRACTION * budget, self._bounds / 2)

    def first_proof(self, left: float) -> float:
        """Here and below, `left` is the seconds until the plan must be ready."""
        if not self.may_prove:
            return self._first_bound
        return self._of_proof((TINY_PROOF_FRACTION if self.is_tiny else PROOF_FRACTION) * left)

    def second_proof(self, left: float, *, has_bound: bool) -> float:
        if self.may_prove:
            return self._of_proof(PROOF_FRACTION * left)
        return self._bounds - self._first_bound if has_bound else self.litres

    def _of_proof(self, seconds: float) -> float:
        return min(seconds, max(1, PROOF_SECONDS_A_PAIR * self._size**2))
