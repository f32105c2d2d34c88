"""Three-day forecasts against the mean of the same weekdays over four weeks.

Usage: python -m benchmarks.replenishment.forecasts [--seeds 3]

The product sees noisy readings. Its rival knows the true sales of every past day, so that gaps in
the readings do not trouble it. An error is the sum of all misses, as a part of all sales.
"""

import argparse
import json
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from numpy.random import Generator

from benchmarks import figures
from benchmarks.check_plan import Json
from benchmarks.replenishment.simulate import (
    DAY,
    PLANNED_AT,
    Company,
    Sales,
    SalesModel,
    invented_sales,
    wander,
)
from stock.files.forecasts import forecast_lines
from stock.files.stock_file import parse_stock_file

COMPANY = Path(__file__).with_name("companies") / "metered-080.json"
FIRST_DAY, LAST_DAY, SPAN = 38, 74, 3
Twist = Callable[[Generator, np.ndarray], np.ndarray]  # of a tank's litres, by day and hour


def twisted(twist: Twist) -> SalesModel:
    def sales(rng: Generator, stations: list[Json], days: int) -> Iterator[Sales]:
        for average, true in invented_sales(rng, stations, days):
            yield average, twist(rng, true.reshape(days, 24)).ravel()

    return sales


def spikes(rng: Generator, sales: np.ndarray) -> np.ndarray:
    """About once in three weeks, an hour sells a hundred times the usual."""
    return np.where(rng.random(sales.shape) < 0.002, 100 * sales, sales)


def idle(rng: Generator, sales: np.ndarray) -> np.ndarray:
    """Half the tanks stand idle for some days or weeks, and a few for good."""
    first, days = rng.integers(len(sales)), rng.choice([0, 0, 0, 0, 4, 10, 25, 1000])
    is_idle = (first <= np.arange(len(sales))) & (np.arange(len(sales)) < first + days)
    return sales * ~is_idle[:, None]


def drifting(rng: Generator, sales: np.ndarray) -> np.ndarray:
    return sales * wander(rng, len(sales), 0.25, 0.97)[:, None]


def steady(rng: Generator, stations: list[Json], days: int) -> Iterator[Sales]:
    """What suits the rival best: each tank has weekdays of its own, and no day recalls another."""
    for average, _ in invented_sales(rng, stations, days):
        week = np.resize(rng.gamma(25, 0.04, 7), days)
        usual = np.resize(average[: 7 * 24], (days, 24)) * week[:, None]
        yield usual.ravel(), (usual * rng.gamma(40, 0.025, (days, 1))).ravel()


CASES: dict[str, tuple[SalesModel, bool]] = {  # and whether readings have gaps
    "The simulation's sales": (invented_sales, False),
    "Gaps in the readings": (invented_sales, True),
    "Spikes": (twisted(spikes), False),
    "Idle tanks": (twisted(idle), False),
    "Drifting trade": (twisted(drifting), False),
    "Steady trade": (steady, False),
}


def errors(sales: SalesModel, has_gaps: bool, seed: int) -> np.ndarray:
    """Return the litres that the product missed by, that its rival did, and that were sold."""
    company = Company(json.loads(COMPANY.read_text()), LAST_DAY, seed, sales)
    total, rng = np.zeros(3), np.random.default_rng(seed)
    for day in range(FIRST_DAY - SPAN, LAST_DAY):
        for tank in company.all_tanks:
            tank.run_to(day * DAY + PLANNED_AT)
        if day >= FIRST_DAY and day % SPAN == 0:
            stock = company.stock_file(day)
            if has_gaps:
                cut_gaps(rng, stock)
            lines = forecast_lines(parse_stock_file(stock))
            for tank, line in zip(company.all_tanks, lines, strict=True):
                sold, *earlier = (
                    tank.wanted((day - ago) * DAY, (day - ago + SPAN) * DAY)
                    for ago in range(0, 29, 7)
                )
                total += abs(sum(line["sales"][:SPAN]) - sold), abs(np.mean(earlier) - sold), sold
        for tank in company.all_tanks:
            noon = day * DAY + 720
            tank.run_to(noon)
            if tank.level - tank.heel < 2 * tank.expected(noon, noon + DAY):
                tank.fill(noon, int(0.9 * (tank.safe_fill - tank.level)))
    return total


def cut_gaps(rng: Generator, stock: Json) -> None:
    """Take out a fifth of the readings at random, and three stretches of up to five days."""
    for tank in (tank for station in stock["stations"] for tank in station["tanks"]):
        starts, lengths = rng.uniform(-56, 0, 3) * DAY, rng.uniform(1, 5, 3) * DAY
        tank["readings"] = [
            [time, litres]
            for time, litres in tank["readings"]
            if rng.random() > 0.2 and not ((starts < time) & (time < starts + lengths)).any()
        ]


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    seeds = range(1, parser.parse_args().seeds + 1)
    for name, (sales, has_gaps) in CASES.items():
        ours, rival, sold = sum(errors(sales, has_gaps, seed) for seed in seeds)
        figures.show(name, f"{ours / sold:.1%}", f"{rival / sold:.1%}", ours <= rival)
    return bool(figures.missed)


if __name__ == "__main__":
    sys.exit(main())
