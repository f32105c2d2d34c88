"""Finds what may go wrong with one product at one station."""

from collections.abc import Collection, Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from stock.forecasting.minutes import DAY
from stock.forecasting.outlook import BRISK, SLACK, Outlook, as_one
from stock.inflows import Arrival
from stock.outlooks import ProductStock
from stock.proposing.policy import USUAL_POLICY

# What proposing allows is no cause for alarm, so warnings are never more cautious than it is.
BRISK_SALES = min(BRISK, USUAL_POLICY.arrival_caution, USUAL_POLICY.lasting_caution)
SLACK_SALES = max(SLACK, USUAL_POLICY.room_caution)
# Less than these is within what a reading or a journey is out by.
DRY_MINUTES, SPARE_LITRES = 15, 100
MOMENT = 0.001  # minutes


class Trouble(Enum):
    DRY_BEFORE = auto()  # the arrival
    NO_ROOM = auto()  # for the arrival
    NO_ROOM_LATER = auto()  # for another plan's delivery, after the arrival
    DRY_AFTER = auto()  # any arrival; it matters only if no delivery could come by then


class Risk(NamedTuple):
    trouble: Trouble
    is_expected: bool  # or else it takes brisk or slack sales
    time: float | None  # when it runs out, or from when the litres would fit
    arrival: Arrival | None  # one of those that are judged
    litres: int = 0  # too many
    later: Arrival | None = None  # the delivery that follows


def risks_of(
    stock: ProductStock, arrivals: Sequence[Arrival], judged: Collection[Arrival], since: float
) -> list[Risk]:
    """`arrivals` are all of them, in order. Only a tank that is dry from `since` on matters.

    A stop whose time is before the last reading is overdue. It is taken to be there now.
    """
    if not (forecasts := [tank.forecast for tank in stock.known if tank.forecast]):
        return []
    read_at = max(forecast.read_at for forecast in forecasts)
    overdue = {each: each._replace(time=read_at) for each in judged if each.time < read_at}
    if overdue:
        arrivals = sorted((overdue.get(each, each) for each in arrivals), key=lambda a: a.time)
        judged = [overdue.get(each, each) for each in judged]
    outlook = as_one(stock.outlooks_with(arrivals))
    risks: list[Risk] = []
    if outlook.sales(since, since + 7 * DAY) >= 7:  # an idle tank never runs out, even if empty
        risks += _run_outs(outlook, arrivals, judged, since)
    if not overdue:  # the reading may hold its litres already
        unknown_room = sum(tank.row.safe_fill for tank in stock.tanks if tank.lacks)
        risks += _overfills(outlook, arrivals, judged, outlook.safe_fill + unknown_room)
    return risks


def _run_outs(
    outlook: Outlook, arrivals: Sequence[Arrival], judged: Collection[Arrival], since: float
) -> Iterator[Risk]:
    previous, last = outlook.read_at, None
    for arrival in arrivals:
        if arrival in judged:
            last = arrival
            for time, is_expected in _dry_times(outlook, previous):
                if time < arrival.time - DRY_MINUTES or time == arrival.time == outlook.read_at:
                    yield Risk(Trouble.DRY_BEFORE, is_expected, time, arrival)
                    break
        previous = max(previous, arrival.time)
    start = max(since, last.time if last else since)
    for time, is_expected in _dry_times(outlook, start):
        later = next((each for each in arrivals if each.time > time), None)
        dry_since = outlook.dry_since(time) if is_expected and time == start else time
        yield Risk(Trouble.DRY_AFTER, is_expected, dry_since, last, later=later)


def _dry_times(outlook: Outlook, after: float) -> Iterator[tuple[float, bool]]:
    for caution in (0.0, BRISK_SALES):
        if (time := outlook.runs_out(caution, after)) is not None:
            yield time, not caution


def _overfills(
    outlook: Outlook, arrivals: Sequence[Arrival], judged: Collection[Arrival], most: float
) -> Iterator[Risk]:
    to_come = {time for time, _ in outlook.deliveries}  # a gauge may have seen one come early
    last_at = {each.time: each for each in arrivals if each in judged and each.time in to_come}
    for time, arrival in last_at.items():
        for caution in (0.0, SLACK_SALES):
            excess = min(outlook.level(time + MOMENT, caution) - most, arrival.litres)
            if excess >= SPARE_LITRES:
                fits = arrival.litres <= most - outlook.heel
                fits_from = _sold_by(outlook, time, most, caution) if fits else None
                yield Risk(Trouble.NO_ROOM, not caution, fits_from, arrival, round(excess))
                break
    if last_at:
        last = last_at[max(last_at)]
        if later := next((each for each in arrivals if each.time > last.time), None):
            excess = min(outlook.level(later.time + MOMENT) - most, last.litres, later.litres)
            if excess >= SPARE_LITRES:
                yield Risk(Trouble.NO_ROOM_LATER, True, None, last, round(excess), later)


def _sold_by(outlook: Outlook, time: float, most: float, caution: float) -> float | None:
    """Return when the station will have sold what the drop at `time` takes it over `most` by."""
    gone = np.maximum.accumulate(outlook.sold + caution * outlook.error)
    wanted = np.interp(time, outlook.times, gone) + outlook.level(time + MOMENT, caution) - most
    return float(np.interp(wanted, gone, outlook.times)) if wanted < gone[-1] else None
