"""How far float arithmetic and rounding may pass a limit. Kernels compile `past` as it is."""

from itertools import chain

from planning.solver.model.problem import Problem

TOLERANCE = 1e-6  # km, minutes or kg, in what is planned
EVALUATED = 1e-3  # minutes: a day may use the tolerance at each of its stops
ROUNDING = 0.011  # minutes: a stated time may have been rounded to two decimals
LOCK_SLACK = 0.0105  # minutes: what a plan may yield to a locked trip's rounded times
HOURS_ROUNDING = 0.02  # minutes: a length between two stated times, with that slack
LIMIT_ROUNDING = 1e-4  # km or kg, in a stated trip

COST_PRECISION = 1e-4  # of the smallest rate: where that is a km's, the cost of 10 cm
VALUED_LITRES = 100  # the unit of a litre's value: costs then count to a hundredth of a litre
COST_ROUNDING = 1e-4  # money: a stored bound has four decimals, and one in a file has six
FLOAT_STEP = 2.0**-50  # of a figure: the few last bits, in which equal sums may differ
FLOAT_NOISE = 1e-13  # of the terms of a long sum: far more than adding them up can lose


def past(value: float, limit: float) -> float:
    """Return how far a planned figure passes its limit: zero if it keeps it."""
    excess = value - limit
    return excess if excess > TOLERANCE else 0.0


def smallest_rate(problem: Problem) -> float:
    """Return the least that is charged for any unit, such as a km or a trip; 1 if all is free."""
    rates = (
        rate
        for tanker in problem.tankers.values()
        for rate in (
            *(tanker.km_cost, tanker.trip_cost, tanker.fixed_cost),
            *(tanker.hour_cost / 60, tanker.wait_cost / 60),
        )
    )
    surcharges = (rate for depot in problem.depots.values() for rate in depot.surcharge.values())
    orders = problem.orders.values()
    values = (VALUED_LITRES * rate for order in orders for rate in order.litre_value.values())
    prizes = (order.prize or 0.0 for order in orders)
    return min((rate for rate in chain(rates, surcharges, values, prizes) if rate > 0), default=1.0)


def cost_precision(problem: Problem) -> float:
    """Return how far apart two costs may be and count as equal.

    It does not grow with the total, since a large fixed cost would then hide whole km.
    """
    return COST_PRECISION * smallest_rate(problem)


def meets(bound: float, cost: float, precision: float) -> bool:
    """Whether a lower bound reaches a cost. Never, if floats are too coarse at that cost."""
    return bound >= cost - precision and FLOAT_STEP * abs(cost) <= precision


def refutes(cost: float, bound: float, precision: float) -> bool:
    """Whether a plan's cost shows a lower bound to be false. A bound that is no number is false."""
    return not bound <= cost + precision + FLOAT_NOISE * abs(cost)


def stated_cost_slack(problem: Problem, cost: float) -> float:
    """Return how far a stored or written bound may be from a cost that it met when it was made.

    Release 0.1.0 took a bound to meet a cost within 0.0001 and a ten-millionth of that cost.
    """
    return max(cost_precision(problem), 1e-4) + 1e-7 * abs(cost) + COST_ROUNDING
