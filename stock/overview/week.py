"""The week's litres against what the fleet can carry, day by day."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np
from django.db.models import Exists, OuterRef, Q, Sum

from fleet.models import Depot
from orders.models import Order, OrderLine
from portal import company
from stock.forecasting.minutes import DAY, day_number, weekday_of
from stock.forecasting.records import Floats
from stock.models import Tank
from stock.overview.capacity import UsualTrip, usual_trips
from stock.overview.survey import WEEK_DAYS, Group, Survey

PAST_WEEKS = 4  # whose orders by hand stand in for those of a day that has none yet
LONGEST_BREAK = 14  # days off in a row that the day before them makes up for

DepotDate = tuple[int | None, datetime.date]


class DepotDay(NamedTuple):
    depot: Depot
    sales: float
    for_tanks: float
    by_hand: float
    capacity: float | None  # None for a depot that owns no tanker
    tankers: int
    off_road: int
    why_off: str

    @property
    def expected(self) -> float:
        return self.for_tanks + self.by_hand

    @property
    def excess(self) -> float:
        return 0 if self.capacity is None else max(self.expected - self.capacity, 0)


@dataclass(frozen=True)
class WeekDay:
    date: datetime.date
    depots: Sequence[DepotDay]

    @property
    def sales(self) -> float:
        return sum(each.sales for each in self.depots)

    @property
    def expected(self) -> float:
        return sum(each.expected for each in self.depots)

    @property
    def by_hand(self) -> float:
        return sum(each.by_hand for each in self.depots)

    @property
    def capacity(self) -> float:
        return sum(each.capacity or 0 for each in self.depots)

    @property
    def off_road(self) -> int:
        return sum(each.off_road for each in self.depots)

    @property
    def off(self) -> list[DepotDay]:
        return [each for each in self.depots if each.why_off]

    @property
    def is_off(self) -> bool:
        return len(self.off) == len(self.depots)

    @property
    def over(self) -> list[DepotDay]:
        """Each depot is judged alone, since its tankers serve its own stations."""
        return [each for each in self.depots if each.excess]


class Week:
    """Seven days from the date to plan, at the depots that have tanks."""

    def __init__(self, survey: Survey) -> None:
        self._working = survey.services.days
        held = {station.depot_id for station in survey.stock}
        depots = [depot for pk, depot in self._working.depots.items() if pk in held]
        self._dates = [
            survey.date + datetime.timedelta(n) for n in range(WEEK_DAYS + LONGEST_BREAK)
        ]
        dates = self._dates[:WEEK_DAYS]
        trips = usual_trips(depots, survey.stock)
        self.trips = {depot: trips[depot.pk] for depot in depots}
        self._carried = {
            tanker.pk: trip.litres_by(tanker)
            for depot, trip in self.trips.items()
            for tanker in self._working.fleet(depot.pk)
        }
        self._sales, self._due = _sales(survey, self._dates), _due(survey)
        self._by_hand = _by_hand(depots, dates)
        self.days = [WeekDay(date, [self._day(depot, date) for depot in depots]) for date in dates]

    @property
    def scale(self) -> float:
        return max(max(day.expected, day.capacity, day.sales, 1) for day in self.days)

    @property
    def step(self) -> int:
        """What its figures are rounded to."""
        return 1000 if self.scale >= 100_000 else 100

    @property
    def over(self) -> list[WeekDay]:
        return [day for day in self.days if day.over]

    @property
    def fleets(self) -> list[tuple[Depot, UsualTrip, int, float]]:
        """Each depot's usual trip, its tankers, and their trips in a day."""
        return [
            (depot, trip, len(fleet), sum(map(trip.trips_by, fleet)))
            for depot, trip in self.trips.items()
            if (fleet := self._working.fleet(depot.pk))
        ]

    def _day(self, depot: Depot, date: datetime.date) -> DepotDay:
        pk, place = depot.pk, self._dates.index(date)
        why_off, fleet = self._working.why_off(pk, date), self._working.fleet(pk)
        if why_off:
            return DepotDay(depot, self._sales[pk][place], 0, 0, 0, 0, 0, why_off)
        later = range(place + 1, len(self._dates))
        end = next((n for n in later if self._working.delivers(pk, self._dates[n])), later.stop)
        working = self._working.tankers(pk, date)
        return DepotDay(
            depot,
            sales=self._sales[pk][place],
            for_tanks=max(self._sales[pk][place:end].sum(), self._due[pk, date]),
            by_hand=self._by_hand[pk, date],
            capacity=sum(self._carried[tanker.pk] for tanker in working) if fleet else None,
            tankers=len(working),
            off_road=len(fleet) - len(working),
            why_off="",
        )


def _sales(survey: Survey, dates: Sequence[datetime.date]) -> dict[int | None, Floats]:
    """Return each depot's on these dates. Tanks that share their holidays are added up first."""
    weeks, holidays = defaultdict(list), {}
    for station, products in survey.stock.items():
        for tank in (tank for product in products for tank in product.known):
            if tank.forecast:
                key = station.depot_id, id(tank.described.sales_factors)
                weeks[key].append(tank.forecast.weekdays)
                holidays[key] = tank.described.sales_factors
    days = [day_number(date) for date in dates]
    found: dict[int | None, Floats] = defaultdict(lambda: np.zeros(len(days)))
    for key, rows in weeks.items():
        week = np.sum(rows, axis=0)
        found[key[0]] += [week[weekday_of(day)] * holidays[key].get(day, 1.0) for day in days]
    return found


def _due(survey: Survey) -> Counter[DepotDate]:
    """Return the litres for tanks that are approved or ordered, or must go on the date to plan."""
    due: Counter[DepotDate] = Counter()
    first = day_number(survey.date)
    for each in survey.standings:
        depot, managed = each.station.depot_id, {stock.product.pk for stock in each.products}
        if each.group is Group.MUST:
            due[depot, survey.date] += sum(each.need.least.values())
        for arrival in (arrival for stock in each.products for arrival in stock.arrivals):
            if (ahead := int(arrival.time // DAY) - first) >= 0:
                due[depot, survey.date + datetime.timedelta(ahead)] += arrival.litres
        for order in survey.orders[each.station.pk]:
            lines = () if order.is_optional else order.lines.all()
            due[depot, order.date] += sum(row.litres for row in lines if row.product_id in managed)
    return due


def _by_hand(depots: Collection[Depot], dates: Sequence[datetime.date]) -> dict[DepotDate, float]:
    """Return the litres for no tank of ours: as ordered, or else as on that weekday lately."""
    today = company.today()
    past = [today - datetime.timedelta(back) for back in range(1, 7 * PAST_WEEKS + 1)]
    orders = Order.objects.filter(
        Q(date__range=(past[-1], past[0])) | Q(date__range=(dates[0], dates[-1])),
        station__depot__in=depots,
        cancelled=False,
    )
    worked = set(orders.order_by().values_list("station__depot", "date").distinct())
    has_tank = Tank.objects.filter(
        station=OuterRef("order__station"), product=OuterRef("product"), retired=False
    )
    lines = OrderLine.objects.filter(
        ~Exists(has_tank), order__in=orders.filter(proposed=False, prize=None)
    )
    sums = (
        lines.order_by().values_list("order__station__depot", "order__date").annotate(Sum("litres"))
    )
    ordered = {(depot, date): litres for depot, date, litres in sums}

    def usual(depot: int, date: datetime.date) -> float:
        alike = (day for day in past if day.weekday() == date.weekday() and (depot, day) in worked)
        return fmean([ordered.get((depot, day), 0) for day in alike] or [0])

    return {
        (depot.pk, date): ordered.get((depot.pk, date)) or usual(depot.pk, date)
        for depot in depots
        for date in dates
    }
