"""Every field of the records that plans are made from: planned on, or not and why.

A new field goes in PLANNED_ON, with a value to try, or in NOT_PLANNED_ON, with its reason.
"""

import datetime
from collections.abc import Callable
from decimal import Decimal
from types import SimpleNamespace
from typing import Any, NamedTuple

from deliveries.models import Driver
from fleet.models import (
    Allocation,
    Compartment,
    Depot,
    Distance,
    FuelPrice,
    HoursRule,
    OffRoad,
    OpeningPeriod,
    Product,
    Station,
    Tanker,
)
from orders.models import Order, OrderLine
from tests.support.cast import DATE, add_tanker


def days(count):
    return DATE + datetime.timedelta(count)


def add_rows(cast):
    """Add what the trials need to the cast. The day that they plan is North's and East's."""
    c = SimpleNamespace(**vars(cast))
    c.east = Depot.objects.create(code="E", name="East", lat=53.5, lon=-6.5)
    c.idle = Station.objects.create(code="IDLE", depot=c.north, lat=53.6, lon=-7.1)
    c.n3 = add_tanker("N3", c.north, [5000])
    c.compartment, c.line = c.n1.compartments.first(), c.order_b.lines.get()
    c.road = Distance.objects.get(origin=c.a, destination=c.b)
    c.past_repair = OffRoad.objects.create(tanker=c.n2, first_day=days(-6), last_day=days(-5))
    c.coming_repair = OffRoad.objects.create(tanker=c.n2, first_day=days(5), last_day=days(6))
    c.repair = OffRoad.objects.create(tanker=c.n3, first_day=days(-1), last_day=days(1))
    c.driver = Driver.objects.create(code="D1", name="Driver One", depot=c.north)
    add_hours(c)
    add_fuel(c)
    return c


def add_hours(c):
    c.rule = HoursRule.objects.create(code="R", name="Ours", break_minutes=45, after_driving=270)
    shifts = {"shift_start": 300, "shift_end": 700}
    shifts |= {"second_shift_start": 800, "second_shift_end": 1200}
    c.e1 = add_tanker("E1", c.east, [5000], hours_rule=c.rule, **shifts)
    c.period = OpeningPeriod.objects.create(site=c.b, weekday=DATE.weekday(), opens=300, closes=999)


def add_fuel(c):
    c.quay = Depot.objects.create(code="Q", lat=53.3, lon=-7, fuel=Depot.Fuel.LISTED)
    c.quay.products.add(c.diesel)
    c.quay.serves.add(c.north)
    c.n2.loads_at.set([c.north, c.quay])
    add_tanker("E2", c.east, [5000]).loads_at.add(c.quay)  # of no use until Quay serves East
    today = {"product": c.diesel, "date": DATE}
    c.lowest_price = FuelPrice.objects.create(depot=c.quay, price="1.2", **today)
    c.price = FuelPrice.objects.create(depot=c.north, price="1.3", **today)
    c.allocation = Allocation.objects.create(depot=c.north, litres=9000, **today)


# The row of each model that is tried, unless a trial names another.
ROWS = {
    Product: "diesel",
    Depot: "east",
    Station: "a",
    Tanker: "n1",
    Compartment: "compartment",
    HoursRule: "rule",
    OpeningPeriod: "period",
    FuelPrice: "price",
    Allocation: "allocation",
    OffRoad: "coming_repair",
    Distance: "road",
    Order: "order_b",
    OrderLine: "line",
    Driver: "driver",
}


class Trial(NamedTuple):
    value: Any  # one that changes the day's problem; or a function from the rows to one
    row: str = ""
    observe: Callable[[Any], Any] | None = None  # where the value itself is not kept


def layout_of_n1(c):
    return [each.litres for each in Compartment.objects.filter(tanker=c.n1)]


CODED = {"code": Trial("NEW"), "retired": Trial(True)}
SITE = CODED | {"lat": Trial(53.123456), "lon": Trial(-6.654321)}
SITE |= {"opens": Trial(425), "closes": Trial(1025)}
DATED = {"depot": Trial(lambda c: c.east), "product": Trial(lambda c: c.petrol)}
DATED |= {"date": Trial(days(1))}

PLANNED_ON = {
    Product: CODED | {"density": Trial(Decimal("0.8125"))},
    Depot: SITE
    | {
        "retired": Trial(True, row="quay"),
        "loading_minutes": Trial(35),
        "fuel": Trial("none"),
        "products": Trial(lambda c: c.petrol, row="quay"),
        "serves": Trial(lambda c: c.east, row="quay"),
    },
    Station: SITE
    | {
        "depot": Trial(lambda c: c.south),
        "service_minutes": Trial(25),
        "max_tanker_litres": Trial(12000),
    },
    Tanker: CODED
    | {
        "depot": Trial(lambda c: c.east),
        "metered": Trial(False),
        "fixed_cost": Trial(Decimal("210.25")),
        "trip_cost": Trial(Decimal("15.5")),
        "km_cost": Trial(Decimal("1.2345")),
        "hour_cost": Trial(Decimal("32.75")),
        "max_trips": Trial(3),
        "shift_start": Trial(305),
        "shift_end": Trial(1505),
        "max_trip_km": Trial(250.5),
        "max_payload_kg": Trial(9000),
        "hours_rule": Trial(lambda c: c.rule),
        "wait_cost": Trial(Decimal("18.25")),
        "max_duty_minutes": Trial(615),
        "second_shift_start": Trial(815, row="e1"),
        "second_shift_end": Trial(1565, row="e1"),
        "loads_at": Trial(lambda c: c.quay),
    },
    HoursRule: {
        "code": Trial("NEW"),
        "break_minutes": Trial(35),
        "after_driving": Trial(245),
        "after_work": Trial(365),
        "stops_count": Trial(True),
        "max_driving_minutes": Trial(545),
        "max_duty_minutes": Trial(785),
    },
    OpeningPeriod: {"weekday": Trial(4), "opens": Trial(425), "closes": Trial(1505)},
    FuelPrice: DATED
    | {"price": Trial(Decimal("1.2345")), "depot": Trial(lambda c: c.east, row="lowest_price")},
    Allocation: DATED | {"litres": Trial(8500)},
    Compartment: {
        "position": Trial(3, observe=layout_of_n1),
        "litres": Trial(6500),
        "products": Trial(lambda c: c.petrol),
    },
    OffRoad: {
        "tanker": Trial(lambda c: c.n1, row="repair"),
        "first_day": Trial(DATE),
        "last_day": Trial(DATE, row="past_repair"),
    },
    Distance: {
        "origin": Trial(lambda c: c.east),
        "destination": Trial(lambda c: c.east),
        "km": Trial(7.25),
        "minutes": Trial(19.5),
    },
    Order: {
        "date": Trial(days(1)),
        "station": Trial(lambda c: c.idle),
        "earliest": Trial(365),
        "latest": Trial(905),
        "service_minutes": Trial(40),
        "priority": Trial("high"),
        "may_split": Trial(True),
        "tankers": Trial(lambda c: c.n2),
        "cancelled": Trial(True),
        "min_drop_litres": Trial(750),
        "prize": Trial(Decimal("35.25")),
    },
    OrderLine: {
        "product": Trial(lambda c: c.petrol),
        "litres": Trial(2600),
        "max_litres": Trial(7700),
        "litre_value": Trial(Decimal("0.01234")),
    },
}

FOR_PEOPLE = "Only people read it."
ANY_SITE = dict.fromkeys(["name", "address", "note"], FOR_PEOPLE) | {
    "kind": "It says whether the row is a depot or a station, and never changes."
}
OF_STATIONS = ["depot", "service_minutes", "max_tanker_litres"]
OF_DEPOTS = ["loading_minutes", "fuel", "products", "serves"]

NOT_PLANNED_ON = {
    Product: {"name": FOR_PEOPLE},
    Depot: ANY_SITE | dict.fromkeys(OF_STATIONS, "Only stations use this column."),
    Station: ANY_SITE | dict.fromkeys(OF_DEPOTS, "Only depots use this column."),
    Tanker: {"name": FOR_PEOPLE},
    Compartment: {"tanker": "A compartment never moves to another tanker."},
    HoursRule: {"name": FOR_PEOPLE, "retired": "Only a rule that no tanker follows is retired."},
    OpeningPeriod: {"site": "A period never moves to another site."},
    OffRoad: {"reason": FOR_PEOPLE},
    Order: {
        "reference": FOR_PEOPLE,
        "note": FOR_PEOPLE,
        "one_off": "It only keeps the order out of a copied day.",
        "proposed": "It only says who made the order, and keeps it out of a copied day.",
        "reason": FOR_PEOPLE,
    },
    OrderLine: {"order": "A line never moves to another order."},
    Driver: dict.fromkeys(
        ["code", "name", "depot", "phone", "retired"], "Plans are for tankers, whoever drives them."
    ),
}

# Apps and models that have no fields in the tables above.
NOT_RECORDS = {
    "accounts": "People and their history.",
    "imports": "Uploads, until they become records.",
    "planning": "What planning makes.",
    "stock": "Plans rest on the orders that it proposes.",
    "reports": "Sums that follow from plans and deliveries, and studies of them.",
    "deliveries.DriverDay": "It says who drives a day that is already planned.",
    "deliveries.Report": "What happened, which nobody edits.",
    "deliveries.ReportLine": "A part of its report.",
    "deliveries.Delivery": "It follows from the reports.",
    "deliveries.Shortfall": "A decision. Plans rest on the order that it makes.",
    "deliveries.StopDips": "What a driver read. Plans rest on orders, and never on levels.",
    "fleet.Site": "Its rows are tried as depots and as stations.",
    "fleet.Membership": "It says who may see a depot.",
    "fleet.AddressAnswer": "A cache of the address service's answers, which nobody edits.",
    "fleet.AddressService": "It only finds coordinates, which sites then hold.",
    "fleet.FetchedRoads": "A cache of the routing server's answers, which nobody edits.",
    "fleet.RoadMap": "A plan keeps the distances that it was made on.",
    "fleet.RoutedTruck": "It decides which roads are fetched, and a plan keeps its distances.",
    "fleet.ServerMap": "It only tells when stored roads are out of date.",
    "portal.Company": "What it does to plans is tried in planning/snapshots/test_company.py.",
    "fleet.RoadShape": "It is only drawn on maps.",
}

# By place: the models and fields that are planned on and are left out of it on purpose.
LEFT_OUT = {
    "snapshot": {
        "Product.retired": "It stops new orders. Those already placed are still planned.",
        "HoursRule.code": "It only names the rule in messages.",
    },
    "drift": {"Distance": "A plan keeps the distances that it was made on."},
    "spreadsheet": {
        "Product": "The few products are added by hand or through the API.",
        "Depot": "The few depots are added by hand or through the API.",
        "HoursRule": "The few rules are added by hand or through the API.",
        "OffRoad": "It is entered on the tanker's page or through the API.",
        "Order.cancelled": "An import cancels nothing, and an export leaves cancelled orders out.",
    },
    "copied day": {
        "Order.date": "The copy is for another date.",
        "Order.cancelled": "Cancelled orders are not copied.",
    },
}
