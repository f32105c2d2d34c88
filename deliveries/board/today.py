"""Puts one date's board together, in a number of queries that its size does not change."""

import datetime
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from django.db.models import Q

from accounts.models import User
from deliveries.board.alerts.kinds import Alert, Group, grouped
from deliveries.board.alerts.orders import short_alerts, unplanned_alerts
from deliveries.board.alerts.stock import Scene, stock_alerts
from deliveries.board.alerts.tankers import tanker_alerts
from deliveries.board.depots import Standing, standings
from deliveries.board.earlier import CARRIED_DAYS, earlier_days, runs_into
from deliveries.board.fuel import Account, depot_account, ordered_for
from deliveries.board.tankers import State, TankerDay, tanker_days
from deliveries.confirming import unconfirmed
from deliveries.models import Delivery, Driver, DriverDay
from deliveries.shortfalls import shorts_among
from fleet.models import Product
from planning.models import Trip
from portal import company

FEW_TANKERS = 12  # more get a search box, and their sheets folded away


@dataclass
class DepotBoard:
    standing: Standing
    tankers: list[TankerDay]
    earlier: list[TankerDay]  # of earlier dates, that run into this one
    has_drivers: bool
    account: Account | None = None  # once something is reported

    most_sheets = 40  # trips whose sheets are listed one by one

    @property
    def rows(self) -> list[TankerDay]:
        return [*self.earlier, *self.tankers]

    @property
    def is_large(self) -> bool:
        return len(self.rows) > FEW_TANKERS

    @cached_property
    def has_reports(self) -> bool:
        return any(tanker.last_report for tanker in self.rows)

    @property
    def states(self) -> list[tuple[State, int]]:
        return Counter(tanker.state for tanker in self.rows).most_common()

    @property
    def trips(self) -> list[Trip]:
        runs = (run for tanker in self.tankers for run in tanker.progress.runs)
        return sorted((r.trip for r in runs if not r.is_off_plan), key=lambda trip: trip.number)

    @property
    def may_be_confirmed(self) -> bool:
        return any(tanker.now >= 0 and unconfirmed(tanker.progress) for tanker in self.tankers)


@dataclass
class Board:
    depots: list[DepotBoard]
    groups: list[Group]

    @property
    def alerts(self) -> list[Alert]:
        return [alert for group in self.groups for alert in group.shown + group.folded]


def product_names() -> dict[int, str]:
    return {product.pk: product.label for product in Product.objects.all()}


def in_code_order(tankers: Iterable[TankerDay]) -> list[TankerDay]:
    """T2 comes before T10."""

    def place(tanker: TankerDay) -> tuple[datetime.date, str, int]:
        code = re.sub(r"\d+", lambda digits: digits[0].zfill(12), tanker.day.tanker.code)
        return tanker.day.date, code.casefold(), tanker.day.shift

    return sorted(tankers, key=place)


def read_board(user: User, date: datetime.date) -> Board:
    days = {day.depot.pk: day for day in standings(user, date)}
    today = company.today()
    tankers = tanker_days(date, days)
    earlier = earlier_days(date, days) if date == today else []
    since = date - datetime.timedelta(CARRIED_DAYS if date == today else 0)
    # In a shared plan, one depot's tanker may leave another's order short. Both need to know.
    ours = Q(day__depot__in=days) | Q(order__station__depot__in=days)
    driven = DriverDay.objects.filter(date__range=(since, date))
    shorts = shorts_among(Delivery.objects.filter(ours, day__in=driven).order_by())

    alerts = [alert for tanker in tankers + earlier for alert in tanker_alerts(tanker, days)]
    alerts += short_alerts(shorts, days)
    alerts += stock_alerts(Scene(date, days, tankers + earlier))
    if date >= today:
        alerts += unplanned_alerts(date, list(days.values()))
    for alert in alerts:
        alert.standing = days.get(alert.depot) if alert.date == date else None

    staffed = set(Driver.objects.filter(retired=False).values_list("depot", flat=True))
    listed = in_code_order(each for each in tankers if each.steps or each.last_report)
    carried = in_code_order(each for each in earlier if runs_into(date, each))
    ordered, names = ordered_for([each.progress for each in tankers]), product_names()
    depots = []
    for pk, standing in days.items():
        own, own_earlier = ([t for t in each if t.day.depot_id == pk] for each in (listed, carried))
        depots.append(depot := DepotBoard(standing, own, own_earlier, pk in staffed))
        if any(tanker.last_report for tanker in own):
            progress, is_over = [each.progress for each in own], all(t.is_over for t in own)
            depot.account = depot_account(progress, shorts, ordered, names, is_over=is_over)
    return Board(sorted(depots, key=lambda depot: not depot.rows), grouped(user, alerts))
