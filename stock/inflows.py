"""The fuel that has gone, or will go, into stations' tanks: as recorded, or else as approved."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q, Sum

from deliveries.models import Delivery, ReportLine
from deliveries.progress import Progress
from planning.models import Drop, PlanStatus
from portal import company
from portal.day_clock import DayClock
from stock.forecasting.minutes import midnight_of
from stock.forecasting.records import Inflow
from stock.moments import minute_at

Key = tuple[int, int]  # a station and a product


class Arrival(NamedTuple):
    """One product at one stop."""

    time: float
    litres: int
    order: int
    plan: int | None = None  # the approved one that has it still to come; None once recorded
    stop: int | None = None

    @property
    def inflow(self) -> Inflow:
        return Inflow(self.time, self.litres)


@company.read_once()
def arrivals_since(
    date: datetime.date, stations: Collection[int], running: Iterable[Progress] = ()
) -> dict[Key, list[Arrival]]:
    """Return those of orders from that date on, in order of time.

    A stop with no report counts as planned, since many companies record nothing. The tankers' days
    in `running` give such stops their expected times, and take out those that a breakdown strands.
    """
    expected = {
        step.stop.pk: None
        if step.is_stranded
        else midnight_of(each.day.date) + DayClock.of(each.day.date).shown(step.start)
        for each in running
        for step in each.steps
        if step.stop
    }
    found: dict[Key, list[Arrival]] = defaultdict(list)
    for key, arrival in _recorded(date, stations):
        found[key].append(arrival)
    for key, arrival in _unreported(date, stations):
        if (time := expected.get(arrival.stop or 0, arrival.time)) is not None:
            found[key].append(arrival._replace(time=time))
    return {key: sorted(arrivals, key=lambda each: each.time) for key, arrivals in found.items()}


def _recorded(date: datetime.date, stations: Collection[int]) -> Iterator[tuple[Key, Arrival]]:
    standing = Delivery.objects.filter(order__date__gte=date, order__station__in=stations)
    lines = ReportLine.objects.filter(report__in=standing.values("report"), litres__gt=0)
    fields = "report__order__station", "product", "report__at", "litres", "report__order"
    for station, product, at, litres, order in lines.order_by().values_list(*fields):
        yield (station, product), Arrival(minute_at(at), litres, order)


def _unreported(date: datetime.date, stations: Collection[int]) -> Iterator[tuple[Key, Arrival]]:
    reported = Delivery.objects.filter(
        Q(day__tanker=OuterRef("stop__trip__tanker")) | Q(order__may_split=False, litres__gt=0),
        order=OuterRef("stop__order"),
    )
    drops = Drop.objects.filter(
        ~Exists(reported),
        stop__trip__plan__status=PlanStatus.APPROVED,
        stop__trip__plan__date__gte=date,
        stop__station__in=stations,
    )
    where = "stop__station", "product", "stop__order", "stop__trip__plan", "stop"
    rows = drops.order_by().values_list(*where, "stop__trip__plan__date", "stop__start")
    for station, product, order, plan, stop, day, start, litres in rows.annotate(Sum("litres")):
        time = midnight_of(day) + DayClock.of(day).shown(start)
        yield (station, product), Arrival(time, litres, order, plan, stop)
