"""Changes in sales that a dispatcher expects, as factors by day."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple


class Holiday(NamedTuple):
    days: range  # their numbers
    percent: float
    station: Hashable | None = None  # None is every one
    product: Hashable | None = None


def sales_factors(
    holidays: Iterable[Holiday], station: Hashable, product: Hashable
) -> dict[int, float]:
    """Where several apply, one for the station counts, then one for the product, then the last."""
    own = (
        each
        for each in holidays
        if each.station in (None, station) and each.product in (None, product)
    )
    ranked = sorted(own, key=lambda each: (each.station is not None, each.product is not None))
    return {day: 1 + each.percent / 100 for each in ranked for day in each.days}
