"""The invented company's third-party terminal, and each day's prices and allocations."""

import datetime
import random
from collections.abc import Sequence
from decimal import Decimal

from fleet.models import Allocation, Depot, FuelPrice, Site
from fleet.services import set_week
from fleet.week import parse_week
from planning.demo.rows import demo_products

TERMINAL_CODE = "MID"
TERMINAL_NOTE = "Invented sample data: this third-party terminal and its prices do not exist."
# A litre's usual price at the company's depots, the terminal's usual discount, and its allocation.
FUEL = {"diesel": (1.38, 0.007, 70_000), "gas95": (1.46, 0.005, 30_000)}


def add_terminal(served: Sequence[Depot]) -> Depot:
    """It lies between the depots, so a load there pays for its detour only on some trips."""
    terminal = Depot.objects.create(
        code=TERMINAL_CODE,
        name="Midland Terminal",
        lat=53.37,
        lon=-7.36,
        loading_minutes=40,
        opens=5 * 60,
        closes=20 * 60,
        fuel=Site.Fuel.LISTED,
        note=TERMINAL_NOTE,
    )
    terminal.products.set(demo_products()[code] for code in FUEL)
    terminal.serves.set(served)
    set_week(terminal, parse_week("Sat-Sun 06:00-14:00"))
    return terminal


def demo_terminals() -> list[Depot]:
    return list(Depot.objects.filter(note=TERMINAL_NOTE))


def add_fuel(depots: Sequence[Depot], date: datetime.date) -> None:
    """Invent a date's figures, the same every time. Those that are there already stay."""
    chance, products = random.Random(date.toordinal()), demo_products()
    prices, allocations = [], []
    for terminal in demo_terminals():
        for code, (usual, discount, litres) in FUEL.items():
            key = {"product": products[code], "date": date}
            price = usual + chance.uniform(-0.01, 0.01)
            quotes = dict.fromkeys(depots, price)
            quotes[terminal] = price - discount * chance.uniform(0.8, 1.2)
            prices += [
                FuelPrice(depot=depot, price=Decimal(f"{quote:.3f}"), **key)
                for depot, quote in quotes.items()
            ]
            allocations.append(Allocation(depot=terminal, litres=litres, **key))
    FuelPrice.objects.bulk_create(prices, ignore_conflicts=True)
    Allocation.objects.bulk_create(allocations, ignore_conflicts=True)
