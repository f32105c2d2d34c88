"""A day that is over: nearly all as planned, with each shortfall settled."""

import datetime
import random
from collections.abc import Collection, Sequence

from accounts.models import User
from deliveries.demo.driving import Mishap, drive, timetable
from deliveries.demo.logbook import Logbook
from deliveries.models import Reason, Shortfall
from deliveries.progress import Progress
from deliveries.shortfalls import Short, shorts_on
from orders.models import Order
from planning.demo.invented import has_time
from planning.demo.rows import add_order

SETTLED_AFTER = datetime.timedelta(minutes=50)
JAM_CHANCE = 0.012  # on the way to each step


def drive_whole_day(days: Sequence[Progress], dispatcher: User, until: float) -> None:
    """`until` matters only for a night's work that is not over yet."""
    logbook = Logbook()
    shares = {
        Mishap(Reason.TANK_FULL): 0.025,
        Mishap(Reason.TANK_FULL, corrected_by=dispatcher): 0.006,
        Mishap(Reason.CLOSED): 0.005,
        Mishap(Reason.NO_ACCESS): 0.005,
    }
    outcomes, weights = [None, *shares], [1 - sum(shares.values()), *shares.values()]
    for progress in days:
        chance = random.Random(f"mishaps {progress.day.date} {progress.day.label}")
        steps = [done for done in timetable(progress, JAM_CHANCE) if done.minute <= until]
        stops = [done.step for done in steps if done.step.stop and done.minute < until - 60]
        drawn = zip(stops, chance.choices(outcomes, weights, k=len(stops)), strict=True)
        drive(logbook, progress, steps, {step: mishap for step, mishap in drawn if mishap})
    logbook.save()


def settle(
    date: datetime.date, depots: Collection[int], dispatcher: User, *, may_order: bool
) -> None:
    """Order a failed stop again for the next day. A station whose tank was full does without.

    `settle_shortfall` would refuse, since that next day is past too.
    """
    for short in (each for each in shorts_on(date, depots) if each.litres):
        is_needed = may_order and short.reports[0].reason != Reason.TANK_FULL
        decision = Shortfall.objects.create(
            order=short.order,
            litres={product.pk: litres for product, litres in short.litres.items()},
            new_order=_order_again(short, date + datetime.timedelta(1)) if is_needed else None,
            user=dispatcher,
        )
        at = min(short.reports[0].at + SETTLED_AFTER, decision.at)
        Shortfall.objects.filter(pk=decision.pk).update(at=at)


def _order_again(short: Short, date: datetime.date) -> Order | None:
    old = short.order
    fields = {"earliest": old.earliest, "latest": old.latest, "one_off": True}
    if not has_time(Order(date=date, station=old.station, **fields)):
        return None
    reference = f"Shortfall {old.date.day} {old.date:%b}"
    if old.station.orders.filter(date=date, reference=reference).exists():
        return None
    return add_order(date, old.station, short.litres, reference=reference, **fields)
