"""An invented company with two depots. Its sites are random points in the Irish midlands."""

import datetime
import itertools
import math
import random
from decimal import Decimal
from typing import Any, NamedTuple

from fleet.hours_presets import add_preset
from fleet.models import Depot, OffRoad, Product, Station, Tanker
from fleet.services import CompartmentSpec, set_loads_at, set_week
from fleet.week import parse_week
from orders.models import Order, Priority
from planning.demo.regulars import DAYS_OFF, HVO_BY_HAND, REGULARS
from planning.demo.rows import (
    add_order,
    add_tanker,
    codes_are_free,
    demo_products,
    stations_to_supply,
)
from planning.demo.terminal import TERMINAL_CODE, add_fuel, add_terminal

NOTE = "Invented sample data: this company, its sites, tankers and orders do not exist."
DEPOTS = {"EAST": ("Eastfield", 53.33, -6.82), "WEST": ("Westmoor", 53.42, -7.92)}
STATION_CODES = [f"S{number}" for number in range(101, 161)]
NAME_STARTS = [
    "Alder",
    "Barley",
    "Cedar",
    "Fern",
    "Heron",
    "Larch",
    "Mill",
    "Otter",
    "Rowan",
    "Swan",
]
NAME_ENDS = ["Cross", "Bridge", "Hill", "Road", "Junction", "Quay"]
WINDOWS = [(360, 600), (420, 720), (600, 840), (720, 960)]
SHORTEST_WINDOW = 120
# Every third station takes the next of these.
WEEKS = [
    "Sat 08:00-16:00; Sun closed",
    "Mon-Fri 06:00-12:00, 14:00-19:00",
    "Sun 09:00-17:00",
]
DAY_SHIFT = {"shift_start": 5 * 60, "shift_end": 18 * 60}
TWO_SHIFTS = {
    "shift_start": 5 * 60,
    "shift_end": 13 * 60,
    "second_shift_start": 13 * 60,
    "second_shift_end": 21 * 60,
}
ORDERING_SHARE = 0.9  # of the stations that order by hand, on a day
# The share of orders that hold each product, and its range in litres.
DEMAND = {"diesel": (0.95, 2000, 7000), "gas95": (0.6, 1500, 4500), "hvo": (0.15, 1000, 2000)}


class Build(NamedTuple):
    name: str
    compartments: list[int]
    metered: bool
    fixed_cost: str
    km_cost: str
    payload_kg: int
    diesel_only: int | None = None  # the position of a dedicated compartment


ARTIC = Build("Articulated", [9000, 7000, 6000, 5000, 4000, 7000], True, "260", "1.25", 30000)
UNMETERED = Build("Articulated", [11000, 5000, 3000, 6000, 9000], False, "240", "1.15", 27500, 1)
RIGID = Build("Rigid", [7000, 5000, 4000, 3000, 5000], True, "190", "0.95", 19500)
SMALL = Build("Small rigid", [6000, 4000, 3000, 5000], True, "150", "0.8", 14500)
FLEET = {
    f"{depot[0]}{number}": (depot, build)
    for depot in DEPOTS
    for number, build in enumerate([ARTIC, ARTIC, UNMETERED, RIGID, RIGID, SMALL], start=1)
}

# For the reports to find: a tanker that is not worth its keep, and a station that is dear to serve.
SPARE_TANKER = "W7"
OLD_RIGID = Build("Old rigid", [5000, 4000, 4000], False, "420", "1.6", 10500)
DEAR_STATION = "S191"
DEAR_WEEKDAYS, DEAR_WINDOW = (0, 2, 4), (480, 540)


def load_invented_company(date: datetime.date) -> list[Depot]:
    if codes_are_free(
        [*DEPOTS, TERMINAL_CODE, *STATION_CODES, DEAR_STATION], [*FLEET, SPARE_TANKER]
    ):
        _add_company()
        _add_service(date)
    depots = list(Depot.objects.filter(note=NOTE))
    add_orders(depots, date)
    return depots


def _add_company() -> None:
    depots = {
        code: Depot.objects.create(
            code=code, name=name, lat=lat, lon=lon, loading_minutes=35, note=NOTE
        )
        for code, (name, lat, lon) in DEPOTS.items()
    }
    chance = random.Random(2020)
    names = [" ".join(words) for words in itertools.product(NAME_STARTS, NAME_ENDS)]
    chance.shuffle(names)
    stations = Station.objects.bulk_create(
        Station(code=code, name=name, depot=depots[home], **_station_fields(home, chance))
        for code, name, home in zip(STATION_CODES, names, itertools.cycle(DEPOTS))
    )
    for station, week in zip(stations[::3], itertools.cycle(WEEKS)):
        set_week(station, parse_week(week))
    terminal = add_terminal(list(depots.values()))
    rule = add_preset(None, "EU")
    for code, (home, build) in FLEET.items():
        shifts = TWO_SHIFTS if code == "E5" else DAY_SHIFT
        tanker = build_tanker(depots[home], code, build, max_trips=3, hours_rule=rule, **shifts)
        if build is not SMALL:
            set_loads_at(tanker, [depots[home], terminal])
    build_tanker(depots["WEST"], SPARE_TANKER, OLD_RIGID, max_trips=2, hours_rule=rule, **DAY_SHIFT)
    Station.objects.create(
        code=DEAR_STATION,
        name="Raven Gap",
        depot=depots["EAST"],
        lat=52.74,
        lon=-6.62,
        service_minutes=25,
        max_tanker_litres=20000,
    )


def _add_service(date: datetime.date) -> None:
    first, last = (date - datetime.timedelta(days) for days in (11, 8))
    tanker = Tanker.objects.get(code="W4")
    OffRoad.objects.create(tanker=tanker, first_day=first, last_day=last, reason="Yearly service")


def build_tanker(depot: Depot, code: str, build: Build, **fields: Any) -> Tanker:
    diesel = demo_products()["diesel"]
    layout = [
        CompartmentSpec(litres, [diesel] if position == build.diesel_only else [])
        for position, litres in enumerate(build.compartments, start=1)
    ]
    return add_tanker(
        depot,
        layout,
        code=code,
        name=build.name,
        metered=build.metered,
        fixed_cost=Decimal(build.fixed_cost),
        trip_cost=Decimal(20),
        km_cost=Decimal(build.km_cost),
        hour_cost=Decimal(30),
        wait_cost=Decimal(20),
        max_payload_kg=build.payload_kg,
        **fields,
    )


def point_near(lat: float, lon: float, chance: random.Random, scale: float = 1) -> dict[str, float]:
    bearing, reach = chance.uniform(0, math.tau), scale * math.sqrt(chance.uniform(0.03, 1))
    return {
        "lat": round(lat + 0.42 * reach * math.sin(bearing), 5),
        "lon": round(lon + 0.55 * reach * math.cos(bearing), 5),
    }


def _station_fields(home: str, chance: random.Random) -> dict[str, Any]:
    _, lat, lon = DEPOTS[home]
    point = point_near(lat, lon, chance)
    opens, closes = chance.choice([(None, None), (360, 1320), (420, 1260)])
    return {
        **point,
        "opens": opens,
        "closes": closes,
        "service_minutes": chance.choice([20, 25, 30]),
        "max_tanker_litres": 24000 if chance.random() < 0.12 else None,
    }


def add_orders(depots: list[Depot], date: datetime.date) -> None:
    """Invent a day's orders and fuel, the same for a date every time."""
    stations, products = stations_to_supply(depots, date), demo_products()
    if stations:
        add_fuel(depots, date)
    chance = random.Random(date.toordinal())
    working = {depot.pk for depot in depots if DAYS_OFF.get(depot.code) != date.weekday()}
    for code in STATION_CODES:
        if code not in stations or stations[code].depot_id not in working:
            continue
        station = stations[code]
        earliest, latest = chance.choice(WINDOWS) if chance.random() < 0.35 else (None, None)
        window = {"earliest": earliest, "latest": latest}
        if not has_time(Order(date=date, station=station, **window)):
            window = {}
        priority = Priority.HIGH if chance.random() < 0.1 else Priority.NORMAL
        litres = _litres_for(code, date, products, chance)
        if litres and has_time(Order(date=date, station=station, **window)):
            add_order(date, station, litres, priority=priority, **window)
    if DEAR_STATION in stations and date.weekday() in DEAR_WEEKDAYS:
        litres = {products["diesel"]: chance.randrange(1000, 2001, 500)}
        add_order(
            date, stations[DEAR_STATION], litres, earliest=DEAR_WINDOW[0], latest=DEAR_WINDOW[1]
        )


def _litres_for(
    code: str, date: datetime.date, products: dict[str, Product], chance: random.Random
) -> dict[Product, int]:
    if code not in REGULARS:
        return invent_litres(products, chance) if chance.random() < ORDERING_SHARE else {}
    litres = regular_litres(code, date, products)
    return litres | {products["hvo"]: 1500} if litres and code == HVO_BY_HAND else litres


def regular_litres(
    code: str, date: datetime.date, products: dict[str, Product]
) -> dict[Product, int]:
    return {products[name]: litres for name, litres in REGULARS[code].litres_on(date).items()}


def has_time(order: Order) -> bool:
    return any(closes - opens >= SHORTEST_WINDOW for opens, closes in order.allowed_starts())


def invent_litres(products: dict[str, Product], chance: random.Random) -> dict[Product, int]:
    litres = {
        products[code]: chance.randrange(least, most + 1, 500)
        for code, (share, least, most) in DEMAND.items()
        if chance.random() < share
    }
    return litres or {products["diesel"]: 3000}
