"""An invented depot whose past days all differ, each with an approved plan. Needs Django set up."""

import datetime
import random

from django.db import transaction

from accounts.models import User
from fleet.models import Depot, Membership, Station
from planning.demo.invented import ARTIC, RIGID, SMALL, UNMETERED
from planning.demo.rows import add_order, demo_products
from planning.plans.approval import approve_plan
from portal import company
from reports.periods import Period
from tests.support.cast import add_tanker, make_plan

ORDERS_A_TANKER, STATIONS_AN_ORDER = 4, 1.5
TERMS = {"hour_cost": 30, "max_trips": 3, "shift_start": 300, "shift_end": 1080}


def add_past_days(user: User, code: str, days: int, orders: int) -> tuple[Depot, Period]:
    chance, products = random.Random(code), list(demo_products().values())
    depot, stations = _add_depot(code, orders, chance)
    Membership.objects.create(user=user, depot=depot)
    user = User.objects.get(pk=user.pk)  # with the new depot
    dates = [company.today() - datetime.timedelta(back) for back in range(days, 0, -1)]
    for date in dates:
        with transaction.atomic():
            for station in chance.sample(stations, orders):
                grades = chance.sample(products, chance.randint(1, 3))
                add_order(date, station, {p: 500 * chance.randint(4, 11) for p in grades})
            approve_plan(user, make_plan(user, depot, date=date))
    return depot, Period(dates[0], dates[-1])


@transaction.atomic
def _add_depot(code: str, orders: int, chance: random.Random) -> tuple[Depot, list[Station]]:
    depot = Depot.objects.create(code=code, name=code, lat=47.0, lon=1.0, loading_minutes=35)
    for number in range(orders // ORDERS_A_TANKER + 2):
        build = (ARTIC, UNMETERED, RIGID, SMALL)[number % 4]
        own = {"fixed_cost": build.fixed_cost, "km_cost": build.km_cost, "metered": build.metered}
        add_tanker(f"{code}-T{number}", depot, build.compartments, **own, **TERMS)
    return depot, [
        Station.objects.create(
            code=f"{code}-{number}",
            depot=depot,
            lat=chance.uniform(46.5, 47.5),
            lon=chance.uniform(0.4, 1.6),
            service_minutes=25,
        )
        for number in range(round(STATIONS_AN_ORDER * orders))
    ]
