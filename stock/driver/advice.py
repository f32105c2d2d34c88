"""Suggests how to divide each drop among a station's tanks, for the sheet and the phone."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from django.db.models import Max

from deliveries.progress import Progress
from planning.display.tanks import TankPart, TankParts
from planning.display.times import minutes_now
from planning.models import Plan, PlanStatus, Stop
from portal.clock import DAY
from portal.day_clock import DayClock
from stock.driver.compartments import in_whole_compartments, unmetered_drops
from stock.forecasting.dividing import divide_drop
from stock.forecasting.minutes import midnight_of
from stock.forecasting.outlook import SLACK
from stock.inflows import Arrival
from stock.models import Tank
from stock.outlooks import ProductStock, stock_of
from stock.planned import PlannedArrivals

MOMENT = 0.01  # minutes


def advise_on_plan(plan: Plan, stations: Collection[int]) -> TankParts:
    """Nothing is said of a plan that is over, as the levels have moved on."""
    if plan.status == PlanStatus.SUPERSEDED:
        return {}
    stock = stock_of(Tank.objects.filter(station__in=stations), plan.date, running=())
    if not stock or _is_over(plan):
        return {}
    planned = PlannedArrivals(plan)
    found: TankParts = defaultdict(list)
    own = planned.of_draft(stations)
    whole = unmetered_drops(Stop.objects.filter(trip__plan=plan, station__in=stations))
    for each in (each for products in stock.values() for each in products):
        arrivals = planned.among(each.arrivals, own[each.station.pk, each.product.pk])
        for drop in arrivals:
            if drop.stop and drop.plan == plan.pk:
                found[drop.stop] += _parts(each, arrivals, drop, whole[drop.stop, each.product.pk])
    return dict(found)


def _is_over(plan: Plan) -> bool:
    now = minutes_now(plan.date)
    return now >= DAY and now >= (plan.trips.aggregate(end=Max("end"))["end"] or 0)


def advise_on_day(progress: Progress) -> TankParts:
    """List every tank of each stop's station, since the driver may dip any."""
    date, stops = progress.day.date, [step for step in progress.steps if step.stop]
    tanks = Tank.objects.filter(station__in={step.site for step in stops})
    stock = {row.pk: products for row, products in stock_of(tanks, date, [progress]).items()}
    found: TankParts = defaultdict(list)
    called = Stop.objects.filter(pk__in=[step.stop.pk for step in stops if step.stop])
    whole = unmetered_drops(called if stock else called.none())
    for step in stops:
        assert step.stop
        time = midnight_of(date) + DayClock.of(date).shown(step.start)
        for each in stock.get(step.site, ()):
            litres = 0 if step.report else step.litres[each.product.pk]
            drop = Arrival(time, litres, step.stop.order_id, stop=step.stop.pk)
            compartments = whole[step.stop.pk, each.product.pk]
            found[step.stop.pk] += _parts(each, each.arrivals, drop, compartments)
    return dict(found)


def advice_version(stations: Collection[int]) -> Sequence[object]:
    tanks = Tank.objects.filter(station__in=stations, retired=False)
    own = "pk", "code", "product", "capacity", "safe_fill", "heel"
    return list(tanks.values_list(*own, "forecast__read_at", "forecast__figures__level"))


def _parts(
    stock: ProductStock, arrivals: Sequence[Arrival], drop: Arrival, whole: Sequence[int]
) -> Iterator[TankPart]:
    divided, is_alone = _divided(stock, arrivals, drop, whole), len(stock.tanks) == 1
    for place, row in enumerate(tank.row for tank in stock.tanks):
        product = row.product_id, row.product.label
        litres = divided[place] if divided else None
        yield TankPart(row.pk, row.code, *product, row.capacity, row.safe_fill, is_alone, litres)


def _divided(
    stock: ProductStock, arrivals: Sequence[Arrival], drop: Arrival, whole: Sequence[int]
) -> list[int]:
    """With a tank whose level is unknown, any figures would be a guess."""
    if not drop.litres or len(stock.tanks) == 1 or len(stock.known) < len(stock.tanks):
        return []
    earlier = (each for each in arrivals if each.stop != drop.stop and each.time <= drop.time)
    outlooks = stock.outlooks_with(earlier)
    time = max(drop.time, *(outlook.read_at for outlook in outlooks)) + MOMENT
    parts = divide_drop(outlooks, time, drop.litres)
    return in_whole_compartments(parts, [each.room(time, SLACK) for each in outlooks], whole)
