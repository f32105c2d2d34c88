"""The invented company's third depot. It never closes, so a day can be under way at any hour."""

import datetime
import itertools
import random
from collections.abc import Sequence

from accounts.models import User
from fleet.models import Depot, Membership, Station, Tanker
from planning.demo.invented import (
    NAME_ENDS,
    RIGID,
    SMALL,
    build_tanker,
    invent_litres,
    point_near,
    regular_litres,
)
from planning.demo.people import ACCOUNTS
from planning.demo.regulars import REGULARS
from planning.demo.rows import add_order, codes_are_free, demo_products, stations_to_supply

NOTE = "Invented sample data: this round-the-clock depot, its fleet and its drivers do not exist."
CODE, LAT, LON = "LAKE", 53.95, -7.35
STATION_CODES = [f"S{number}" for number in range(161, 191)]
NAME_STARTS = ["Coot", "Pike", "Reed", "Teal", "Willow"]
FLEET = {f"L{number}": RIGID if number <= 3 else SMALL for number in range(1, 9)}
DUTY_MINUTES = 9 * 60
# In minutes after the day's work begins. Every other order takes the next of the narrow ones.
WIDE_WINDOW = (60, 510)
NARROW_WINDOWS = [(60, 180), (270, 390), (90, 240), (300, 420), (180, 330)]


def lakeside() -> list[Depot]:
    return list(Depot.objects.filter(note=NOTE))


def load_lakeside(sisters: Sequence[Depot]) -> list[Depot]:
    """Add it beside the company's other depots, for the demo's accounts that work at those."""
    if sisters and codes_are_free([CODE, *STATION_CODES], FLEET):
        depot = _add_depot(Tanker.objects.filter(depot__in=sisters).first())
        staff = User.objects.filter(username__in=ACCOUNTS, memberships__depot__in=sisters)
        Membership.objects.bulk_create(Membership(user=u, depot=depot) for u in staff.distinct())
    return lakeside()


def _add_depot(pattern: Tanker | None) -> Depot:
    depot = Depot.objects.create(
        code=CODE, name="Lakeside", lat=LAT, lon=LON, loading_minutes=30, note=NOTE
    )
    chance = random.Random(2021)
    names = [" ".join(words) for words in itertools.product(NAME_STARTS, NAME_ENDS)]
    chance.shuffle(names)
    Station.objects.bulk_create(
        Station(
            code=code,
            name=name,
            depot=depot,
            service_minutes=chance.choice([20, 25, 30]),
            **point_near(LAT, LON, chance, scale=0.75),
        )
        for code, name in zip(STATION_CODES, names, strict=True)
    )
    rule = pattern.hours_rule if pattern else None
    for code, build in FLEET.items():
        build_tanker(
            depot, code, build, max_trips=2, max_duty_minutes=DUTY_MINUTES, hours_rule=rule
        )
    return depot


def add_orders(depots: Sequence[Depot], date: datetime.date, begins: int, share: float) -> None:
    """Invent orders for the regulars and this share of the rest, with windows after `begins`."""
    stations, products = stations_to_supply(depots, date), demo_products()
    chance = random.Random(f"Lakeside {date}")
    windows = itertools.cycle(each for one in NARROW_WINDOWS for each in (WIDE_WINDOW, one))
    for code, (opens, closes) in zip(STATION_CODES, windows, strict=False):
        if code in stations and (chance.random() < share or code in REGULARS):
            litres = invent_litres(products, chance)
            if code in REGULARS:
                litres = regular_litres(code, date, products)
            add_order(date, stations[code], litres, earliest=begins + opens, latest=begins + closes)
