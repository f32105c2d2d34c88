"""A plan's warnings."""

import datetime
from collections.abc import Collection, Iterable
from functools import cached_property

from django.db.models import Exists, OuterRef
from django.urls import reverse

from planning.models import Plan, PlanStatus
from planning.plans.stock_warnings import LEFT_DRY, NO_ROOM, RUN_OUT, PlannedDrop, StockWarning
from portal import company
from stock.models import Tank
from stock.planned import PlannedArrivals
from stock.proposing.chances import DAYS_AHEAD
from stock.warnings.risks import Trouble
from stock.warnings.watching import Finding, Watch

CODES = {
    Trouble.DRY_BEFORE: RUN_OUT,
    Trouble.DRY_AFTER: LEFT_DRY,
    Trouble.NO_ROOM: NO_ROOM,
    Trouble.NO_ROOM_LATER: NO_ROOM,
}


@company.read_once()
def watch_plan(plan: Plan, stations: Collection[int] | None) -> "PlanWatch | None":
    """Whoever sees a plan works at all its depots, so only their stations are watched."""
    ahead = (plan.date - company.today()).days
    if plan.status == PlanStatus.SUPERSEDED or not 0 <= ahead <= DAYS_AHEAD:
        return None
    links = Plan.depots.through.objects.filter(plan=plan, depot=OuterRef("station__depot"))
    tanks = Tank.objects.filter(Exists(links))
    tanks = tanks if stations is None else tanks.filter(station__in=stations)
    # A draft for today takes the place of the trips that are running, so their times do not count.
    watch = Watch(tanks, plan.date, () if plan.status == PlanStatus.DRAFT and not ahead else None)
    return PlanWatch(plan, watch) if watch.stock else None


class PlanWatch:
    def __init__(self, plan: Plan, watch: Watch) -> None:
        self._plan, self._watch, self._planned = plan, watch, PlannedArrivals(plan)

    @company.read_once()
    def warnings(self, instead: Iterable[PlannedDrop] | None = None) -> list[StockWarning]:
        planned, now = self._planned, self._watch.now
        own = planned.of_draft() if instead is None else planned.of_drops(instead)
        findings = self._watch.findings(
            lambda stock: planned.among(stock.arrivals, own[stock.station.pk, stock.product.pk]),
            lambda arrival: arrival.plan == self._plan.pk and arrival.time >= now,
        )
        return [self._warning(each) for each in findings if self._is_the_plans_to_help(each)]

    def _is_the_plans_to_help(self, finding: Finding) -> bool:
        """A station with no order may yet be served on an earlier day that is still unplanned."""
        station = finding.stock.station
        if finding.risk.arrival or station.depot_id not in self._depots_with_open_days:
            return True
        return station.code in self._plan.job.snapshot.problem.stations

    @cached_property
    def _depots_with_open_days(self) -> set[int]:
        today, days = company.today(), self._watch.services.days
        dates = [today + datetime.timedelta(n) for n in range(1, (self._plan.date - today).days)]
        approved = Plan.objects.filter(status=PlanStatus.APPROVED, date__in=dates)
        planned = set(approved.values_list("depots", "date"))
        return {
            depot
            for depot in days.depots
            for date in dates
            if days.delivers(depot, date) and (depot, date) not in planned
        }

    def _warning(self, finding: Finding) -> StockWarning:
        station, risk = finding.stock.station, finding.risk
        return StockWarning(
            code=CODES[risk.trouble],
            is_expected=risk.is_expected,
            station=station.pk,
            station_code=station.code,
            station_name=station.label,
            product_code=finding.stock.product.code,
            text=self._watch.text(finding),
            url=reverse("station-stock", args=[station.pk]),
            stop=risk.arrival.stop if risk.arrival else None,
        )
