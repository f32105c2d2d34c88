"""A tank's coming levels: its forecast, with the deliveries since it was read.

`caution` counts standard errors of the forecast. Above zero it supposes brisk sales, as befits a
run-out; below zero, slack ones, as befits the room for a drop.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from stock.forecasting.minutes import DAY, HOUR, weekday_of
from stock.forecasting.records import Floats, Forecast, Inflow, Tank

BRISK, SLACK = 1.65, -1.65  # sales pass each about one time in twenty
STALE_GAPS, STALE_HOURS = 1.5, (6, 72)  # a reading is stale after so many usual gaps, within these
ERROR_GROWTH = 0.6, 1.0  # the least and greatest power of the time by which an error grows


@dataclass(frozen=True, eq=False)
class Outlook:
    """One tank, or several as one. It speaks of the time from `read_at` to `end`."""

    safe_fill: float
    heel: float
    read_at: float
    read_level: float
    deliveries: tuple[Inflow, ...]  # since it was read, in order of time
    times: Floats  # every hour
    sold: Floats  # by each, since it was read
    error: Floats  # of that

    @property
    def end(self) -> float:
        return self.times.item(-1)

    def sales(self, start: float, end: float) -> float:
        return self._gone_by(end, 0) - self._gone_by(start, 0)

    def margin(self, time: float) -> float:
        """Return the standard error of the level."""
        return float(np.interp(time, self.times, self.error))

    def level(self, time: float, caution: float = 0.0) -> float:
        """Return the litres before any delivery at that time. Sales stop at the heel."""
        level, sold = self.read_level, 0.0
        for when, litres in [*[each for each in self.deliveries if each.time < time], (time, 0)]:
            sold_by = self._gone_by(when, caution)
            level, sold = max(level - sold_by + sold, min(level, self.heel)) + litres, sold_by
        return level

    def room(self, time: float, caution: float = 0.0) -> float:
        """Return the ullage, up to the safe fill."""
        return max(self.safe_fill - self.level(time, caution), 0.0)

    def room_to_spare(self, time: float, caution: float = 0.0) -> float:
        """Return the most that could go in and leave room for the deliveries that follow."""
        after = [self.room(when + 1e-3, caution) for when, _ in self.deliveries if when >= time]
        return min([self.room(time, caution), *after])

    def runs_out(self, caution: float = 0.0, after: float = -math.inf) -> float | None:
        """Return when it is first at its heel, from `after` on; None if not by `end`."""
        gone, start = self._gone(caution), max(after, self.read_at)
        for stop in [*[each.time for each in self.deliveries if each.time > start], self.end]:
            left = self.level(start + 1e-3, caution) - self.heel
            sold_by = self._gone_by(start, caution) + left
            if left <= 0:
                return start
            if sold_by < gone[-1] and (time := float(np.interp(sold_by, gone, self.times))) < stop:
                return max(time, start)
            start = stop
        return None

    def run_out_seen_at(self, time: float) -> float | None:
        """Return when it next runs out at its usual sales, or when it did if it is dry by then."""
        dry = self.runs_out(after=time)
        return self.dry_since(time) if dry == time else dry

    def dry_since(self, time: float) -> float:
        """Return when it ran out, given that it is dry at this time."""
        last = max((each.time for each in self.deliveries if each.time < time), default=-math.inf)
        return min(self.runs_out(after=last) or time, time)

    def shortage(self, start: float, end: float, caution: float = 0.0) -> float:
        """Return the litres that it needs at `start`, to sell without a break until `end`."""
        coming = [each for each in self.deliveries if start <= each.time < end]
        left = self.level(start, caution) - self.heel + self._gone_by(start, caution)
        short = 0.0
        for time, litres in (*coming, (end, 0)):
            short = max(short, self._gone_by(time, caution) - left)
            left += litres
        return short

    def receiving(self, deliveries: Iterable[Inflow]) -> "Outlook":
        """Return it with these deliveries too."""
        more = (each for each in deliveries if each.time >= self.read_at)
        return replace(self, deliveries=tuple(sorted((*self.deliveries, *more))))

    def _gone(self, caution: float) -> Floats:
        if not caution:
            return self.sold
        gone = self.sold + caution * self.error
        return gone if caution > 0 else np.maximum(gone, caution * self.error[0])

    def _gone_by(self, time: float, caution: float) -> float:
        """Read `_gone` at one time. It touches two hours, as a page asks this of every tank."""
        place, last = (max(time, self.read_at) - self.times.item(0)) / HOUR, len(self.times) - 1
        place = 0 if place < 0 else last if place > last else place
        hour = int(place) - (place == last)
        before, after = self.sold.item(hour), self.sold.item(hour + 1)
        if caution:
            before += caution * self.error.item(hour)
            after += caution * self.error.item(hour + 1)
        if caution < 0:
            least = caution * self.error.item(0)
            before, after = max(before, least), max(after, least)
        return before + (after - before) * (place - hour)


def sales_by_day(tank: Tank, forecast: Forecast, days: range) -> list[float]:
    return [forecast.weekdays[weekday_of(day)] * tank.sales_factors.get(day, 1.0) for day in days]


def outlook_of(tank: Tank, forecast: Forecast, first_day: int, last_day: int) -> Outlook:
    """Return it with no deliveries, over these day numbers. The first is at most the reading's."""
    times, weekdays = _calendar(first_day, last_day)
    daily = np.array(forecast.weekdays, float)[weekdays]
    for day, factor in tank.sales_factors.items():
        if first_day <= day <= last_day:
            daily[day - first_day] *= factor
    sold = np.zeros(len(times))
    np.multiply.outer(daily, forecast.hours).cumsum(out=sold[1:])
    sold -= np.interp(forecast.read_at, times, sold)
    # The hour before the reading stays under zero, so that the line meets zero at the reading.
    hour = min(max(int((forecast.read_at - times.item(0)) // HOUR), 0), len(times) - 1)
    sold[:hour] = sold[hour]
    if usual := forecast.daily_litres:
        spans = np.maximum(sold, 0) / usual
    else:
        spans = np.maximum(times - forecast.read_at, 0) / DAY
    variance = forecast.one_day_error**2 * spans ** (2 * _growth(forecast))
    error = np.sqrt(variance + forecast.reading_error**2)
    return Outlook(
        tank.safe_fill, tank.heel, forecast.read_at, forecast.level, (), times, sold, error
    )


@lru_cache(maxsize=256)
def _calendar(first_day: int, last_day: int) -> tuple[Floats, NDArray[np.intp]]:
    """Return these days' hours and their weekdays, which all tanks share."""
    times = np.arange(first_day * DAY, (last_day + 1) * DAY + 1, HOUR, dtype=float)
    times.flags.writeable = False
    return times, np.array([weekday_of(day) for day in range(first_day, last_day + 1)], np.intp)


def _growth(forecast: Forecast) -> float:
    if not forecast.one_day_error or not forecast.three_day_error:
        return ERROR_GROWTH[1]
    power = math.log(forecast.three_day_error / forecast.one_day_error, 3)
    return min(max(power, ERROR_GROWTH[0]), ERROR_GROWTH[1])


def as_one(tanks: Sequence[Outlook]) -> Outlook:
    """Add up tanks over the same days. Their errors add in full, as their customers are shared."""
    if len(tanks) == 1:
        return tanks[0]
    return Outlook(
        safe_fill=sum(tank.safe_fill for tank in tanks),
        heel=sum(tank.heel for tank in tanks),
        read_at=min(tank.read_at for tank in tanks),
        read_level=sum(tank.read_level for tank in tanks),
        deliveries=tuple(sorted(each for tank in tanks for each in tank.deliveries)),
        times=tanks[0].times,
        sold=np.sum([tank.sold for tank in tanks], axis=0),
        error=np.sum([tank.error for tank in tanks], axis=0),
    )


def is_stale(forecast: Forecast, now: float) -> bool:
    least, most = (hours * HOUR for hours in STALE_HOURS)
    return now - forecast.read_at > min(max(STALE_GAPS * forecast.usual_gap, least), most)


def not_yet_shown(forecast: Forecast, deliveries: Iterable[Inflow]) -> list[Inflow]:
    """Return what the last believed reading does not hold of these deliveries."""
    early, later = forecast.early_litres, []
    for time, litres in deliveries:
        if time >= forecast.read_at:
            if litres > early:
                later.append(Inflow(time, litres - early))
            early = max(early - litres, 0)
    return later
