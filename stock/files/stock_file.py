"""Reads a stock file, refusing anything malformed with the name of the field."""

import contextlib
import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from planning.solver.files.fields import Field, show
from planning.solver.files.problem_file import parse_problem
from planning.solver.files.rule_fields import parse_references, parse_windows
from planning.solver.model import limits
from planning.solver.model.errors import ProblemError
from planning.solver.model.problem import ANY_TIME, Period, Problem
from stock.forecasting.holidays import Holiday, sales_factors
from stock.forecasting.minutes import DAY, day_number, midnight_of
from stock.forecasting.records import Floats, History, Inflow, Tank

STOCK_FORMAT = "tankroute-stock/1"
MOST_TANKS = 50  # at one station
MOST_ENTRIES = 200_000  # readings, or deliveries, of one tank
MOST_DATES = 2_000  # days off, or changes in sales
PAST, FUTURE = 10 * 366 * DAY, 366 * DAY  # how far a time may be from the date
YEARS = range(1990, 3000)
LOWEST_SAFE_FILL = 0.9  # of a tank whose capacity is not given


@dataclass(frozen=True, eq=False)
class StationEntry:
    id: str
    tanks: Sequence[History]
    windows: tuple[Period, ...]
    service_minutes: float
    tankers: frozenset[str] | None
    min_drop_litres: int
    days_off: frozenset[datetime.date]


@dataclass(frozen=True, eq=False)
class StockFile:
    date: datetime.date
    days_off: frozenset[datetime.date]
    document: Mapping[str, Any]  # the problem, as it was written
    problem: Problem
    stations: Sequence[StationEntry]


def parse_stock_file(data: object) -> StockFile:
    root = Field(data).record()
    if root["format"].text() != STOCK_FORMAT:
        root["format"].refuse(f'must be "{STOCK_FORMAT}", not {show(root["format"].value)}')
    root.record(("$schema", "format", "date", "days_off", "sales_changes", "problem", "stations"))
    date, document = _date(root["date"]), root["problem"].record().value
    try:
        problem = parse_problem(document if "orders" in document else document | {"orders": []})
    except ProblemError as error:
        raise ProblemError(f"problem.{error}") from error
    changes = root.get("sales_changes", []).entries(MOST_DATES)
    holidays = [_holiday(entry, problem, date) for entry in changes]
    stations: dict[str, StationEntry] = {}
    for entry in root["stations"].entries(limits.MAX_SITES):
        station = _station(entry, problem, date, holidays)
        if stations.setdefault(station.id, station) is not station:
            entry["id"].refuse(f"duplicate id {show(station.id)}")
    return StockFile(date, _days_off(root), document, problem, list(stations.values()))


def _days_off(entry: Field) -> frozenset[datetime.date]:
    return frozenset(map(_date, entry.get("days_off", []).entries(MOST_DATES)))


def _date(entry: Field) -> datetime.date:
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text := entry.text()):
        with contextlib.suppress(ValueError):
            if (date := datetime.date.fromisoformat(text)).year in YEARS:
                return date
    entry.refuse(f"must be a date such as 2026-03-09, from {YEARS[0]} on, not {show(text)}")


def _holiday(entry: Field, problem: Problem, date: datetime.date) -> Holiday:
    entry.record(("first_day", "last_day", "percent", "station", "product"))
    first, last = (day_number(_date(entry[key])) for key in ("first_day", "last_day"))
    if last < first:
        entry["last_day"].refuse("is before first_day")
    today, reach = day_number(date), FUTURE // DAY
    station, product = entry["station"], entry["product"]
    return Holiday(
        range(max(first, today - reach), min(last, today + reach) + 1),
        entry["percent"].number(-100, 1000),
        station.reference(problem.stations, "station") if station.given else None,
        product.reference(problem.products, "product") if product.given else None,
    )


def _station(
    entry: Field, problem: Problem, date: datetime.date, holidays: Sequence[Holiday]
) -> StationEntry:
    terms = ("windows", "service_minutes", "vehicles", "min_drop_litres")
    entry.record(("id", "tanks", "days_off", *terms))
    name, tanks = entry["id"].reference(problem.stations, "station"), {}
    for each in entry["tanks"].entries(MOST_TANKS):
        history = _history(each, _tank(each, problem, name, holidays), midnight_of(date))
        if history.tank.id in tanks:
            each["id"].refuse(f"duplicate id {show(history.tank.id)}")
        tanks[history.tank.id] = history
    return StationEntry(
        id=name,
        tanks=list(tanks.values()),
        windows=parse_windows(entry["windows"]) if entry["windows"].given else (ANY_TIME,),
        service_minutes=entry.get("service_minutes", 0).number(),
        tankers=parse_references(entry["vehicles"], problem.tankers, "vehicle"),
        min_drop_litres=entry.get("min_drop_litres", 0).whole(0, limits.MAX_LITRES),
        days_off=_days_off(entry),
    )


def _tank(entry: Field, problem: Problem, station: str, holidays: Sequence[Holiday]) -> Tank:
    figures = ("safe_fill", "heel", "capacity", "daily_litres")
    entry.record(("id", "product", *figures, "readings", "deliveries"))
    if not entry["id"].text():
        entry["id"].refuse("is empty")
    product = entry["product"].reference(problem.products, "product")
    safe_fill = entry["safe_fill"].number(1, limits.MAX_LITRES)
    if (heel := entry.get("heel", 0).number(0, limits.MAX_LITRES)) >= safe_fill:
        entry["heel"].refuse(f"must be under safe_fill ({safe_fill:,.0f})")
    daily = entry["daily_litres"]
    return Tank(
        id=entry["id"].text(),
        product=product,
        capacity=entry.get("capacity", safe_fill / LOWEST_SAFE_FILL).number(safe_fill),
        safe_fill=safe_fill,
        heel=heel,
        daily_litres=daily.number(0, limits.MAX_LITRES) if daily.given else None,
        sales_factors=sales_factors(holidays, station, product),
    )


def _history(entry: Field, tank: Tank, midnight: float) -> History:
    times, levels = _series(entry.get("readings", []))
    is_last = np.append(np.diff(times) > 0, True)[: len(times)]  # of those for one time
    when, litres = _series(entry.get("deliveries", []))
    deliveries = list(map(Inflow, (when + midnight).tolist(), litres.tolist()))
    return History(tank, times[is_last] + midnight, levels[is_last], deliveries)


def _series(entries: Field) -> Floats:
    """Return a row of times, rising, and a row of litres."""
    pairs = entries.sequence(MOST_ENTRIES)
    table = _sound_pairs(pairs)
    if table is None:
        table = np.array([_pair(entry) for entry in entries.entries()])
    return table[np.argsort(table[:, 0], kind="stable")].T


def _sound_pairs(pairs: Sequence[Any]) -> Floats | None:
    """There may be millions, so they are tried all at once first."""
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        if set(map(len, pairs)) <= {2} and set(map(type, chain(*pairs))) <= {int, float}:
            table = np.array(pairs, float).reshape(-1, 2)
            if ((table >= (-PAST, 0)) & (table <= (FUTURE, limits.MAX_LITRES))).all():
                return table
    return None


def _pair(entry: Field) -> tuple[float, float]:
    if len(entry.sequence()) != 2:
        entry.refuse("must be a pair, [time, litres]")
    time, litres = entry.entries()
    return time.number(-PAST, FUTURE), litres.number(0, limits.MAX_LITRES)
