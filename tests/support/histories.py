"""Invented tanks for the forecasts' tests, with no Django. Time 0 of a story is DATE's midnight."""

import copy
import datetime

import numpy as np

from stock.forecasting.minutes import DAY, midnight_of
from stock.forecasting.records import History, Inflow, Tank

DATE = datetime.date(2026, 3, 9)  # a Monday
MIDNIGHT = midnight_of(DATE)


def story(daily, every=DAY, left=10_000, safe_fill=20_000):
    """Return (readings, deliveries) of a tank that sold `daily`, evenly, on the days before DATE.

    It is worked backwards from `left`, with a delivery just after any reading that needs one.
    """
    times = np.arange(-len(daily) * DAY, 1, every)
    sold = np.interp(times, DAY * np.arange(-len(daily), 1), np.cumsum([0, *daily]))
    levels, deliveries = [left], []
    for place in range(len(times) - 2, -1, -1):
        level = levels[-1] + sold[place + 1] - sold[place]
        if level > safe_fill:
            deliveries.append([int(times[place]) + 1, safe_fill // 2])
            level -= safe_fill // 2
        levels.append(level)
    readings = [[int(time), round(level)] for time, level in zip(times, levels[::-1], strict=True)]
    return readings, deliveries[::-1]


def history(readings, deliveries=(), **fields):
    figures = {"capacity": 21_000, "safe_fill": 20_000, "heel": 1000} | fields
    times, levels = np.array(readings, float).reshape(-1, 2).T
    inflows = [Inflow(MIDNIGHT + time, litres) for time, litres in deliveries]
    return History(Tank("1", "diesel", **figures), MIDNIGHT + times, levels, inflows)


def tank_entry(daily, left, name="1", product="diesel", **fields):
    readings, deliveries = story([daily] * 14, left=left, safe_fill=fields.get("safe_fill", 20_000))
    series = {"readings": readings, "deliveries": deliveries}
    return {"id": name, "product": product, "safe_fill": 20_000, "heel": 1000} | series | fields


def stock_file(**tanks):
    """Stations A, B and C are 10, 12 and 80 km from the depot. Give a list of tanks for some."""
    costs = {"fixed_cost": 100, "max_trips": 3, "shift": [300, 1020]}
    problem = {
        "format": "tankroute-problem/1",
        "products": [{"id": "diesel"}, {"id": "petrol", "density": 0.75}],
        "depots": [{"id": "D"}],
        "stations": [{"id": name} for name in "ABC"],
        "vehicles": [{"id": "T", "depot": "D", "compartments": [12_000, 8000, 6000]} | costs],
        "orders": [],
        "travel": {
            "sites": ["D", "A", "B", "C"],
            "km": [[0, 10, 12, 80], [10, 0, 3, 75], [12, 3, 0, 75], [80, 75, 75, 0]],
        },
    }
    terms = {"windows": [[360, 1020]], "service_minutes": 30, "min_drop_litres": 1000}
    stations = [{"id": name, "tanks": own} | copy.deepcopy(terms) for name, own in tanks.items()]
    return {
        "format": "tankroute-stock/1",
        "date": DATE.isoformat(),
        "problem": problem,
        "stations": stations,
    }
