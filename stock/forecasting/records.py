"""What is known of a tank, and what a forecast keeps of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

HISTORY_DAYS = 56  # that a forecast looks back


class Inflow(NamedTuple):
    """A delivery, past or coming. A reading at the same time was taken before it."""

    time: float
    litres: float


@dataclass(frozen=True)
class Tank:
    id: str
    product: str
    capacity: float
    safe_fill: float
    heel: float
    daily_litres: float | None = None  # typed, to start from
    sales_factors: Mapping[int, float] = field(default_factory=dict)  # by day number, for holidays


@dataclass(frozen=True, eq=False)
class History:
    tank: Tank
    times: Floats  # of the readings, rising
    levels: Floats
    deliveries: Sequence[Inflow] = ()  # in order of time
    trusted: Flags | None = None  # readings that a dispatcher vouches for


@dataclass(frozen=True)
class Forecast:
    """A tank's last believed reading and the pattern of its sales. It does not depend on today."""

    read_at: float
    level: float
    weekdays: Sequence[float]  # litres sold on each, from Monday
    hours: Sequence[float]  # each one's part of a day's sales
    # Standard errors, in litres: of a reading, and of the sales of one and of three average days.
    reading_error: float
    one_day_error: float
    three_day_error: float
    usual_gap: float  # minutes between readings
    days_seen: float  # of sales that the readings show
    early_litres: float = 0.0  # in the level already, of deliveries that are dated after it
    changed_on: int | None = None  # the day on which its trade rose or fell for good

    @property
    def daily_litres(self) -> float:
        return sum(self.weekdays) / 7


def what_it_lacks(tank: Tank, forecast: Forecast | None) -> str:
    """Return what a tank needs before its forecast can be used, or ""."""
    if not forecast:
        return "a reading"
    if tank.daily_litres is None and not forecast.days_seen:
        return "its daily sales, or another reading"
    return ""
