"""Plans and drives the invented company's days. A day that someone else planned is left alone."""

import datetime
from collections.abc import Sequence

from django.db import transaction
from django.db.models import Max
from django.db.models.functions import Coalesce
from django.utils import timezone

from accounts.models import User
from deliveries.demo import lakeside
from deliveries.demo.drivers import assign_drivers
from deliveries.demo.driving import drive, timetable
from deliveries.demo.logbook import KEY_PREFIX, Logbook
from deliveries.demo.past import drive_whole_day, settle
from deliveries.demo.today import drive_until
from deliveries.models import Kind
from deliveries.progress import Progress, progress_on
from fleet.models import Depot
from planning.demo import invented
from planning.demo.plans import plan_and_approve
from planning.display.times import minutes_at, minutes_now
from planning.models import Plan, PlanJob, PlanStatus
from planning.snapshots.day import Day
from portal import company

HISTORY_DAYS = 28
UNRECORDED_DAYS_AGO = 17  # nobody reported that day, so the reports have an unknown one to show
UNDER_WAY = "demo-under-way"  # begins the key of such a day's job
UNDER_WAY_FOR = 4 * 60  # minutes, like the next two
USUAL_START = 5 * 60
REPAIR = 110
PLANNED_AT = datetime.time(16)  # on the day before
LEFT_FOR = datetime.timedelta(hours=2)  # after which a day under way is carried on
ONE_DAY = datetime.timedelta(1)


@company.read_once()
def load_today() -> Depot | None:
    """Start Lakeside's day four hours ago, or at midnight. Return the depot if that was done."""
    depots, today = lakeside.lakeside(), company.today()
    if not (dispatcher := _dispatcher(depots)):
        return None
    left = Plan.objects.filter(status=PlanStatus.APPROVED, job__request_key__startswith=UNDER_WAY)
    left = left.annotate(last=Coalesce(Max("reports__at"), "approved_at"))
    # Any older ones were finished by the starts that made these.
    for plan in left.filter(last__lt=timezone.now() - LEFT_FOR).order_by("-date")[:2]:
        _carry_on(plan.date, depots, dispatcher)
    if today in _tried(depots):
        return None
    last_nights = [each.end for each in Day(today, depots).bookings if each.date < today]
    begins = max(minutes_now(today) - UNDER_WAY_FOR, 0, *last_nights)
    with transaction.atomic():
        shown = Day(today, depots).clock.shown(begins)
        lakeside.add_orders(depots, today, int(shown) // 15 * 15, share=1)
    if not plan_and_approve(Day(today, depots), dispatcher, _eve(today), f"{UNDER_WAY}-{today}"):
        return None
    with transaction.atomic():
        drive_until(_manned(today, depots), minutes_now(today))
    return depots[0]


@company.read_once()
def load_past(days: int) -> int:
    """Plan and drive each recent day that nobody has tried to plan. Return how many those were."""
    dates = [company.today() - back * ONE_DAY for back in range(days, 0, -1)]
    planned = set()
    for depots in (list(Depot.objects.filter(note=invented.NOTE)), lakeside.lakeside()):
        if dispatcher := _dispatcher(depots):
            new = sorted(set(dates) - _tried(depots))
            for date in new:
                _add_orders(date, depots)
            planned |= {d for d in new if _live_through(d, depots, dispatcher, d + ONE_DAY in new)}
    return len(planned)


def _dispatcher(depots: Sequence[Depot]) -> User | None:
    user = User.objects.filter(username="dispatcher", memberships__depot__in=depots).first()
    return user if user and set(depots) <= set(Depot.objects.editable_by(user)) else None


def _tried(depots: Sequence[Depot]) -> set[datetime.date]:
    return set(PlanJob.objects.filter(depots__in=depots).values_list("date", flat=True))


def _eve(date: datetime.date) -> datetime.datetime:
    return datetime.datetime.combine(date - ONE_DAY, PLANNED_AT, company.time_zone())


@transaction.atomic
def _add_orders(date: datetime.date, depots: list[Depot]) -> None:
    if depots[0].note == lakeside.NOTE:
        lakeside.add_orders(depots, date, USUAL_START, share=0.7)
    else:
        invented.add_orders(depots, date)


def _live_through(
    date: datetime.date, depots: Sequence[Depot], dispatcher: User, may_order: bool
) -> bool:
    if not plan_and_approve(Day(date, depots), dispatcher, _eve(date)):
        return False
    if date == company.today() - UNRECORDED_DAYS_AGO * ONE_DAY:
        return True
    with transaction.atomic():
        drive_whole_day(_manned(date, depots), dispatcher, minutes_now(date))
        settle(date, [depot.pk for depot in depots], dispatcher, may_order=may_order)
    return True


def _manned(date: datetime.date, depots: Sequence[Depot]) -> list[Progress]:
    """Return the tankers' days, with drivers, of which nobody else has reported anything."""
    days = progress_on(date, [depot.pk for depot in depots])
    assign_drivers(days)
    return [each for each in days if all(r.key.startswith(KEY_PREFIX) for r in each.log)]


@transaction.atomic
def _carry_on(date: datetime.date, depots: Sequence[Depot], dispatcher: User) -> None:
    """Bring a day that was left under way up to now, or its tankers would all seem silent."""
    now, repairs, logbook = minutes_now(date), Logbook(), Logbook()
    for progress in _manned(date, depots):
        if progress.breakdown:
            repairs.add(progress, Kind.REPAIRED, minutes_at(date, progress.breakdown.at) + REPAIR)
    repairs.save()
    for progress in _manned(date, depots):
        drive(logbook, progress, [done for done in timetable(progress) if done.minute <= now], {})
    logbook.save()
    if date < company.today():
        settle(date, [depot.pk for depot in depots], dispatcher, may_order=False)
