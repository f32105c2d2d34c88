"""How far float arithmetic and rounding may pass a limit. Kernels compile `past` as it is."""

TOLERANCE = 1e-6  # km, minutes or kg, in what is planned
EVALUATED = 1e-3  # minutes: a day may use the tolerance at each of its stops
ROUNDING = 0.011  # minutes: a stated time may have been rounded to two decimals
LIMIT_ROUNDING = 1e-4  # km or kg, in a stated trip


def past(value: float, limit: float) -> float:
    """Return how far a planned figure passes its limit: zero if it keeps it."""
    excess = value - limit
    return excess if excess > TOLERANCE else 0.0
