"""Today's alerts about stock, at the times that the tankers are now expected."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from django.urls import reverse

from deliveries.board.alerts.kinds import Alert
from deliveries.board.alerts.stock import Scene
from deliveries.board.tankers import TankerDay
from deliveries.board.wording import against_plan
from deliveries.progress import Progress, Step, progress_on
from fleet.models import Station
from planning.models import Plan, PlanStatus
from planning.solver.model.wording import count, listing
from portal import company
from stock.forecasting.minutes import shown_at
from stock.inflows import Arrival
from stock.models import Tank
from stock.proposing.chances import DAYS_AHEAD
from stock.warnings.risks import Trouble
from stock.warnings.watching import Finding, Watch

# By whether a tank is dry, and whether that is expected.
KINDS = {
    (True, True): "run_out",
    (True, False): "may_run_out",
    (False, True): "no_room",
    (False, False): "may_lack_room",
}
TITLES = {
    "run_out": "{station} is running out of {products}",
    "may_run_out": "{station} may run out of {products}",
    "no_room": "{station} has no room for all its {products}",
    "may_lack_room": "{station} may lack room for its {products}",
}


def alerts_on(scene: Scene) -> list[Alert]:
    today = company.today()
    is_driving = not scene.is_whole and not all(tanker.is_over for tanker in scene.tankers)
    if (scene.date < today and not is_driving) or (scene.date - today).days > DAYS_AHEAD:
        return []
    tanks = Tank.objects.filter(station__depot__in=scene.depots, retired=False)
    if not scene.is_whole:
        tanks = tanks.filter(station__in={s.site for each in scene.tankers for s in each.stops})
    if not tanks.exists():
        return []
    approved = Plan.objects.filter(date=scene.date, status=PlanStatus.APPROVED)
    plans = dict(approved.values_list("depots", "pk"))
    if scene.date > today and not plans.keys() & set(scene.depots):
        return []
    running = _running(scene, plans) if scene.date <= today else None
    return list(_Alerts(scene, plans, Watch(tanks, scene.date, running)))


def _running(scene: Scene, plans: dict[int, int]) -> list[Progress]:
    """In a shared plan, tankers that the user cannot see may serve their stations."""
    ours = {plans.get(depot) for depot in scene.depots}
    others = [depot for depot, plan in plans.items() if plan in ours and depot not in scene.depots]
    unseen = progress_on(scene.date, others) if others and scene.is_whole else []
    return [*(tanker.progress for tanker in scene.tankers), *unseen]


class _Alerts:
    def __init__(self, scene: Scene, plans: dict[int, int], watch: Watch) -> None:
        self._scene, self._plans, self._watch = scene, plans, watch
        self._ahead = {
            step.stop.pk: (tanker, step)
            for tanker in scene.tankers
            for step in tanker.ahead
            if step.stop and not tanker.is_over
        }
        self._ours = {plans[depot] for depot in scene.depots if depot in plans}

    def __iter__(self) -> Iterator[Alert]:
        by_station, unplanned = defaultdict(list), defaultdict(list)
        for each in self._watch.findings(lambda stock: stock.arrivals, self._is_to_come):
            station, risk = each.stock.station, each.risk
            if not self._scene.is_whole and not self._call(each):
                continue
            if risk.arrival or station.depot_id in self._plans:
                by_station[station, KINDS[each.is_dry, risk.is_expected]].append(each)
            elif risk.is_expected and self._scene.date == company.today():
                unplanned[station.depot_id or 0].append(each)
        for place, ((station, kind), findings) in enumerate(by_station.items()):
            yield self._of_station(station, kind, findings, -place)
        for depot, findings in unplanned.items():
            yield self._of_depot(depot, findings)

    def _is_to_come(self, arrival: Arrival) -> bool:
        if arrival.stop in self._ahead:
            return self._ahead[arrival.stop][0].is_reporting or arrival.time >= self._watch.now
        return arrival.plan in self._ours and arrival.time >= self._watch.now

    @cached_property
    def _stranded(self) -> dict[tuple[int, int], tuple[TankerDay, Step]]:
        return {
            (step.site, product): (tanker, step)
            for tanker in self._scene.tankers
            if not tanker.is_over
            for step in tanker.stranded
            for product in step.litres
        }

    def _call(self, finding: Finding) -> tuple[TankerDay, Step] | None:
        """Return the stop that a finding is about, if its tanker is one of the user's."""
        if arrival := finding.risk.arrival:
            return self._ahead.get(arrival.stop or 0)
        return self._stranded.get((finding.stock.station.pk, finding.stock.product.pk))

    def _of_station(
        self, station: Station, kind: str, findings: Sequence[Finding], weight: float
    ) -> Alert:
        lines, calls = [], [self._call(each) for each in findings]
        for each, call in zip(findings, calls, strict=True):
            lines.append(self._watch.text(each, call[0].day.label if call else "the tanker"))
        lines += dict.fromkeys(cause for call in calls if call and (cause := _cause(*call)))
        products = listing(dict.fromkeys(each.stock.product.label for each in findings))
        title = TITLES[kind].format(station=station.label, products=products)
        about: dict[str, Any] = {"stock_url": reverse("station-stock", args=[station.pk])}
        tanker = next((call[0] for call in calls if call), None)
        is_stranded = any(call[1].is_stranded for call in calls if call)
        if not is_stranded and all(each.risk.trouble is Trouble.DRY_AFTER for each in findings):
            about["propose_url"] = self._proposing(findings[0])
            about["may_replan"] = self._watch.can_serve(station)
        date, depot = self._scene.date, station.depot_id or 0
        return Alert(kind, station.pk, title, lines, date, depot, tanker, weight, about)

    def _of_depot(self, depot: int, findings: Sequence[Finding]) -> Alert:
        """Before a day is planned, every station that must go would have an alert of its own."""
        stations = dict.fromkeys(each.stock.station for each in findings)
        name, first = self._watch.services.days.depots[depot].label, findings[0]
        verb = "is" if len(stations) == 1 else "are"
        title = f"{count(len(stations), 'station')} of {name} {verb} running out, with no plan yet"
        lines = [f"{first.stock.station.label}: {self._watch.text(first)}"]
        if others := [station.label for station in stations][1:]:
            lines.append(f"Also {listing(others)}.")
        url = (
            reverse("stock") if others else reverse("station-stock", args=[first.stock.station.pk])
        )
        about, date = {"stock_url": url, "propose_url": self._proposing(first)}, self._scene.date
        return Alert("run_out", f"depot-{depot}", title, lines, date, depot, None, 1, about)

    def _proposing(self, finding: Finding) -> str:
        """For the first date on which the station can still be served."""
        station, date = finding.stock.station, self._scene.date
        if finding.chance and not self._watch.can_serve(station):
            date = shown_at(finding.chance).date()
        return reverse("propose-orders", query={"date": str(date), "depot": station.depot_id or 0})


def _cause(tanker: TankerDay, step: Step) -> str:
    if step.is_stranded:
        return f"{tanker.day.label} was to bring it, and has broken down."
    off = against_plan(step.start - step.planned_start)
    return off and f"{tanker.day.label} is running {off}."
