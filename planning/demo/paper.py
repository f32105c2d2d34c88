"""The 20-station case of Chowmali and Sukto (2020)."""

import datetime
from decimal import Decimal
from itertools import permutations
from pathlib import Path

from fleet.models import Depot, Distance, Site, Station
from fleet.services import CompartmentSpec
from planning.demo.rows import (
    add_order,
    add_tanker,
    codes_are_free,
    demo_products,
    stations_to_supply,
)
from planning.solver import Problem, read_problem

CASE_FILE = Path(__file__).parent.parent / "samples" / "thailand-20.json"
CREDIT = (
    "The case study of W. Chowmali and S. Sukto, Decision Science Letters 9 (2020) 77–90, "
    "doi:10.5267/j.dsl.2019.7.003, CC BY 4.0. Its trip costs are in baht."
)


def load_paper_case(date: datetime.date) -> list[Depot]:
    case = read_problem(CASE_FILE)
    if codes_are_free([*case.depots, *case.stations], case.tankers):
        _add_company(case)
    depots = list(Depot.objects.filter(note=CREDIT))
    stations, products = stations_to_supply(depots, date), demo_products()
    for order in case.orders.values():
        if order.station in stations:
            litres = {products[code]: amount for code, amount in order.litres.items()}
            add_order(date, stations[order.station], litres)
    return depots


def _add_company(case: Problem) -> None:
    (home,) = case.depots.values()
    depot = Depot.objects.create(code=home.id, name=home.name, note=CREDIT)
    sites: list[Site] = [depot]
    sites += Station.objects.bulk_create(
        Station(code=station.id, name=station.name, depot=depot)
        for station in case.stations.values()
    )
    Distance.objects.bulk_create(
        Distance(origin=a, destination=b, km=case.travel.leg(a.code, b.code)[0])
        for a, b in permutations(sites, 2)
    )
    for tanker in case.tankers.values():
        layout = [CompartmentSpec(compartment.litres) for compartment in tanker.compartments]
        add_tanker(depot, layout, code=tanker.id, trip_cost=Decimal(tanker.trip_cost))
