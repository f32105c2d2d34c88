"""Works out a day's proposals, and what accepting them would change. It writes nothing."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.utils import timezone

from fleet.models import Depot, Station
from orders.models import Order
from planning.models import Plan, PlanStatus
from planning.solver import ProblemError, parse_problem
from portal import company
from stock.managed import Services, managed_stations
from stock.models import Tank
from stock.open_orders import open_orders
from stock.outlooks import stock_of
from stock.proposals.earlier import Earlier, versions
from stock.proposals.notes import Note, notes_on
from stock.proposals.problems import (
    FURTHEST_DAYS,
    CannotProposeError,
    Stock,
    problem_file,
    require_within_reach,
)
from stock.proposals.rows import Case, Concern, Row
from stock.proposals.steps import Step
from stock.proposing.needs import Need
from stock.proposing.orders import propose
from stock.working_days import WorkingDays

NEAR_DAYS = datetime.timedelta(3)  # in which a later hand order competes for the same room
NOON = datetime.time(12)


@dataclass(frozen=True)
class Preview:
    date: datetime.date
    depots: Sequence[Depot]
    rows: Sequence[Row]  # the most urgent first
    concerns: Sequence[Concern]
    notes: Sequence[Note]
    station_count: int  # of those with tanks

    @property
    def steps(self) -> list[Step]:
        return [row.step for row in self.rows if row.step]


def usual_date(depots: Sequence[Depot], days: WorkingDays | None = None) -> datetime.date:
    """Return today in a morning that is not planned yet, or else the next delivery day."""
    today, days = company.today(), days or WorkingDays([depot.pk for depot in depots])
    planned = Plan.objects.filter(date=today, status=PlanStatus.APPROVED, depots__in=depots)
    is_early = timezone.localtime(timezone=company.time_zone()).time() < NOON
    first = 0 if is_early and not planned.exists() else 1
    dates = [today + datetime.timedelta(ahead) for ahead in range(first, FURTHEST_DAYS + 1)]
    return next((d for d in dates if any(days.delivers(pk, d) for pk in days.depots)), dates[0])


def stock_for(depots: Sequence[Depot], date: datetime.date) -> Stock:
    return stock_of(Tank.objects.filter(station__depot__in=depots, product__retired=False), date)


@company.read_once()
def preview_of(date: datetime.date, depots: Sequence[Depot]) -> Preview:
    """The caller answers for the user's right to see these depots. Raises CannotProposeError."""
    require_within_reach(date)
    day = _Day(date, depots)
    cases = [case for depot in depots for case in day.cases(depot)]
    cases.sort(key=_by_urgency)
    concerns = [concern for case in cases for concern in case.concerns()]
    return Preview(
        date,
        depots,
        rows=[row for case in cases for row in case.rows()],
        concerns=sorted(concerns, key=lambda concern: not concern.outlook),
        notes=list(notes_on(date, day.services, cases, day.earlier)),
        station_count=len(day.stock),
    )


def _by_urgency(case: Case) -> tuple[float, ...]:
    need = case.need
    return (0, need.urgency, need.runs_out or math.inf) if need else (1, case.station.pk)


class _Day:
    def __init__(self, date: datetime.date, depots: Sequence[Depot]) -> None:
        self.date, self.depots = date, depots
        self.stations = Station.objects.filter(depot__in=depots).in_bulk()
        # Read first, so that an order saved while the rest is read makes this preview outdated.
        self.versions = versions(self.stations, date)
        self.earlier = Earlier(self.stations, date)
        self.stock = stock_for(depots, date)
        self.services = Services(self.stock)
        self.later: dict[int, list[Order]] = defaultdict(list)
        counted = []
        for order in open_orders(self.stations, date + NEAR_DAYS):
            if order.date <= date and order != self.earlier.revisable(order.station_id):
                counted.append(order)
            elif order.date > date and not order.proposed:
                self.later[order.station_id].append(order)
        self.managed = managed_stations(self.stock, date, counted, self.services)

    def cases(self, depot: Depot) -> Iterator[Case]:
        """Each depot is proposed for alone, so that the others do not change its proposals."""
        stock = {row: own for row, own in self.stock.items() if row.depot_id == depot.pk}
        if stock:
            yield from self._cases_with_tanks(depot, stock)
        for pk, station in self.stations.items():
            if station.depot_id == depot.pk and station not in stock:
                yield Case(station, self.date, self.versions[pk], self.earlier)

    def _cases_with_tanks(self, depot: Depot, stock: Stock) -> Iterator[Case]:
        others = [] if self.services.days.fleet(depot.pk) else self.depots
        try:
            document = problem_file(self.date, list(dict.fromkeys([depot, *others])), stock)
            problem = parse_problem(document)
        except ProblemError as error:
            raise CannotProposeError(f"{depot.label} cannot be planned: {error}") from error
        lack = "" if problem.tankers else f"{depot.label} has no tanker."
        proposals = [] if lack else propose(problem, [self.managed[station] for station in stock])
        by_code = {proposal.station: proposal for proposal in proposals}
        for station, own in stock.items():
            managed = self.managed[station]
            yield Case(
                *(
                    station,
                    self.date,
                    self.versions.get(station.pk, ""),
                    self.earlier,
                    own,
                    problem,
                ),
                need=Need(managed) if managed.products else None,
                proposal=by_code.get(station.code),
                obstacle=self.services.obstacle(station, self.date) or lack,
                later=self.later[station.pk],
            )
