"""Who drives each of a depot's tankers on one date."""

import datetime
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from django.db import transaction

from accounts.models import User
from deliveries.assigning import assign_driver
from deliveries.board.tankers import TankerDay, tanker_days
from deliveries.board.today import in_code_order
from deliveries.models import Driver, DriverDay
from deliveries.progress import Progress
from fleet.models import Depot
from fleet.off_road import tankers_available
from portal.clock import DAY

REMEMBERED = datetime.timedelta(days=60)


@dataclass(eq=False)
class Seat:
    tanker: TankerDay
    driver: Driver | None
    is_proposed: bool = False

    @property
    def field(self) -> str:
        return f"driver_{self.tanker.day.tanker_id}_{self.tanker.day.shift}"

    @property
    def span(self) -> tuple[float, float]:
        """Its trips' times, or with none its shift's."""
        if steps := self.tanker.steps:
            return steps[0].start - steps[0].leg, self.tanker.end
        day = self.tanker.day
        start, end = day.tanker.shifts[: day.shift][-1]
        return start or 0, DAY if end is None else end

    @property
    def is_idle(self) -> bool:
        progress = self.tanker.progress
        return bool(progress.plan and not progress.runs)

    def overlaps(self, other: "Seat") -> bool:
        (start, end), (other_start, other_end) = self.span, other.span
        return start < other_end and other_start < end and not (self.is_idle or other.is_idle)


def seats_on(date: datetime.date, depot: Depot) -> list[Seat]:
    """Every tanker and shift, those with trips first."""
    days = tanker_days(date, [depot.pk])
    known = {(each.day.tanker_id, each.day.shift) for each in days}
    plan = next((each.progress.plan for each in days), None)
    for tanker in tankers_available([depot], date):
        for shift in range(1, len(tanker.shifts) + 1):
            if (tanker.pk, shift) not in known:
                day = DriverDay(date=date, depot=depot, tanker=tanker, shift=shift)
                days.append(TankerDay(Progress(day, plan, [], [], []), 0))
    seats = [Seat(each, each.day.driver) for each in in_code_order(days)]
    return sorted(seats, key=lambda seat: seat.is_idle)


def propose_drivers(date: datetime.date, depot: Depot, seats: Sequence[Seat]) -> None:
    """Give each empty seat its last driver, unless that one is driving another by then."""
    since = date - min(REMEMBERED, date - datetime.date.min)
    earlier = DriverDay.objects.filter(
        depot=depot, date__gte=since, date__lt=date, driver__depot=depot, driver__retired=False
    )
    empty = {(s.tanker.day.tanker_id, s.tanker.day.shift): s for s in seats if not s.driver}
    drivers = depot.drivers.in_bulk()
    for tanker, shift, pk in earlier.order_by("-date").values_list("tanker", "shift", "driver"):
        seat = empty.pop((tanker, shift), None)
        if seat and not seat.is_idle:
            driver = drivers[pk]
            if not any(other.driver == driver and other.overlaps(seat) for other in seats):
                seat.driver, seat.is_proposed = driver, True


def clashes(seats: Sequence[Seat]) -> list[str]:
    by_driver = defaultdict(list)
    for seat in seats:
        if seat.driver:
            by_driver[seat.driver].append(seat)
    return [
        f"{driver.label} would drive {one.tanker.day.label} and {other.tanker.day.label} at once."
        for driver, taken in by_driver.items()
        for one, other in combinations(taken, 2)
        if one.overlaps(other)
    ]


@transaction.atomic
def assign_drivers(user: User, drivers: Mapping[Seat, Driver | None]) -> None:
    """Assign all, or raise ValidationError and assign none."""
    for seat, driver in drivers.items():
        assign_driver(user, seat.tanker.day, driver)
