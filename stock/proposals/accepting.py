"""Turns proposals into orders: all or nothing, in a fixed number of queries, with their history."""

import datetime
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from django.db import transaction
from django.db.models import Count

from accounts.audit import change_between, new_change
from accounts.models import Change, User
from accounts.scoping import require
from fleet.models import Depot, Product, Station
from orders.grid import Grid
from orders.models import MAX_LINE_LITRES, Order, OrderLine
from orders.references import PROPOSED_REFERENCE
from orders.services import fault_of, line_rows
from planning.solver.model.limits import MAX_ORDERS
from planning.solver.model.wording import listing
from portal import company
from portal.clock import LATEST
from stock.proposals.choices import Choice, ChoiceError
from stock.proposals.earlier import PROPOSED, REVISED, WITHDRAWN, Earlier, declined_action, versions
from stock.proposals.misfits import misfits
from stock.proposals.problems import CannotProposeError, require_within_reach
from stock.proposals.steps import Action, OutdatedError, Step
from stock.proposals.terms import COLUMNS, Terms

NO_PROPOSAL = "There is no proposal to accept for this station."
ACTIONS = {Action.ADD: PROPOSED, Action.CHANGE: REVISED, Action.CANCEL: WITHDRAWN}


class Taken(NamedTuple):
    step: Step
    terms: Terms  # with the dispatcher's alterations

    @property
    def is_altered(self) -> bool:
        return self.terms != self.step.terms


@dataclass(frozen=True)
class Accepted:
    orders: Mapping[Action, Sequence[Order]]
    warnings: Sequence[str]  # about what the dispatcher altered


@company.read_once()
def accept(
    user: User | None,
    date: datetime.date,
    steps: Sequence[Step],
    choices: Mapping[int, Choice] | None = None,
) -> Accepted:
    """Take a preview's steps, with the choices by station. Repeating it does nothing.

    Raises ChoiceError, OutdatedError or CannotProposeError.
    """
    require_within_reach(date)
    with transaction.atomic():
        batch = _Batch(user, date, steps)
        taken, declined = batch.decide(choices or {})
        orders = batch.write(taken)
        Change.objects.bulk_create(new_change(user, row, declined_action(date)) for row in declined)
    pairs = list(zip(taken, orders, strict=True))
    return Accepted(
        {kind: [order for each, order in pairs if each.step.action is kind] for kind in Action},
        list(misfits([order for each, order in pairs if each.is_altered])),
    )


def _hold(user: User | None, ids: Collection[int], date: datetime.date) -> dict[int, Station]:
    """Lock stations, as an order that two people are about to add has no row to lock."""
    rows = Station.objects.filter(pk__in=ids)
    if user:
        require(Order.may_add(user) and rows.in_care_of(user).count() == len(ids))
    # The lock that approvals take, so that none commits to an order while it is being changed.
    Depot.objects.select_for_update(no_key=True).order_by("pk").first()
    held = rows.order_by("pk").select_for_update(no_key=True).prefetch_related("opening_periods")
    stations = {station.pk: station for station in held}
    orders = Order.objects.filter(date=date, station__in=ids).order_by("pk")
    list(orders.select_for_update(no_key=True).values_list("pk"))
    return stations


class _Batch:
    def __init__(self, user: User | None, date: datetime.date, steps: Sequence[Step]) -> None:
        self.user, self.date, self.steps = user, date, steps
        self.stations = _hold(user, {step.station for step in steps}, date)
        self.earlier = Earlier(self.stations, date)
        self.products = Product.objects.in_bulk()
        depots = Depot.objects.filter(pk__in={row.depot_id for row in self.stations.values()})
        self.grid = Grid(date, list(depots))

    def decide(self, choices: Mapping[int, Choice]) -> tuple[list[Taken], list[Station]]:
        """Return the steps still to be taken, and the stations that were newly unticked."""
        current = versions(self.stations, self.date)
        taken, declined, overtaken = [], [], []
        for step in self.steps:
            choice, station = choices.get(step.station, Choice()), self.stations[step.station]
            wanted = Taken(
                step, step.terms if step.action is Action.CANCEL else choice.terms_of(step)
            )
            if current[step.station] != step.version:
                if not self._is_so_already(wanted, choice.takes(step)):
                    overtaken.append(station.label)
            elif choice.takes(step):
                taken.append(wanted)
            elif step.action is Action.ADD and step.is_ticked:
                declined += [] if self.earlier.was_turned_down(step.station) else [station]
        if overtaken:
            raise OutdatedError(
                f"The orders or the plan for {listing(overtaken)} changed in the meantime."
            )
        faults = {each.step.station: fault for each in taken if (fault := self._fault_in(each))}
        unasked = choices.keys() - self.stations.keys()
        faults |= {pk: NO_PROPOSAL for pk in unasked if choices[pk].is_ticked is not False}
        if faults:
            raise ChoiceError(faults)
        self._require_room(taken)
        return taken, declined

    def _is_so_already(self, wanted: Taken, is_ticked: bool) -> bool:
        """After a double click, or a colleague's, the orders are as this would leave them."""
        step = wanted.step
        orders = {row.pk: Terms.of(row) for row in self.earlier.proposed(step.station)}
        if not is_ticked:
            return not step.is_ticked or step.action is not Action.ADD or not orders
        if step.action is Action.CANCEL:
            return step.order not in orders
        if wanted.is_altered:
            described = wanted.terms.describe(self.products)
            return any(terms.describe(self.products) == described for terms in orders.values())
        return any(map(wanted.terms.is_like, orders.values()))

    def _fault_in(self, taken: Taken) -> str:
        terms, station = taken.terms, self.stations[taken.step.station]
        if taken.step.action is Action.CANCEL:
            return ""
        if fault := fault_of(terms.lines.values(), not terms.is_required):
            return fault
        if max(line.most for line in terms.lines.values()) > MAX_LINE_LITRES:
            return f"A product takes at most {MAX_LINE_LITRES:,} L."
        if any(pk not in self.products or self.products[pk].retired for pk in terms.lines):
            return "One of its products is no longer in use."
        if max(terms.earliest or 0, terms.latest or 0) > LATEST:
            return "A time may be at most seven days ahead."
        if terms.latest is not None and terms.latest < (terms.earliest or 0):
            return "The window ends before it starts."
        order = terms.put_on(Order(date=self.date, station=station))
        return order.closed_reason() if self.grid.is_shut(station, order) else ""

    def _require_room(self, taken: Sequence[Taken]) -> None:
        counts = self.grid.orders().order_by().values_list("station__depot").annotate(Count("pk"))
        after = Counter(dict(counts))
        for step, _ in taken:
            change = {Action.ADD: 1, Action.CANCEL: -1}.get(step.action, 0)
            after[self.stations[step.station].depot_id] += change
        for depot in self.grid.depots:
            if after[depot.pk] > MAX_ORDERS and taken:
                raise CannotProposeError(
                    f"{depot.label} would have {after[depot.pk]:,} orders on this day, and one "
                    f"plan takes at most {MAX_ORDERS:,}. Untick some that are optional."
                )

    def write(self, taken: Sequence[Taken]) -> list[Order]:
        """Return the orders as they are stored, in the same sequence."""
        old = _with_parts([each.step.order for each in taken if each.step.order])
        before = {pk: order.describe() for pk, order in old.items()}
        orders = [old[step.order] if step.order else self._new(step.station) for step, _ in taken]
        contents = []
        for (step, terms), order in zip(taken, orders, strict=True):
            order.cancelled = step.action is Action.CANCEL
            if not order.cancelled:
                contents.append((terms.put_on(order), terms.lines))
        Order.objects.bulk_create(
            old.values(),
            update_conflicts=True,
            unique_fields=["id"],
            update_fields=[*COLUMNS, "prize", "cancelled"],
        )
        Order.objects.bulk_create([order for order in orders if not order.pk])
        OrderLine.objects.filter(order__in=[order for order, _ in contents]).delete()
        OrderLine.objects.bulk_create(row for each in contents for row in line_rows(*each))
        stored = _with_parts([order.pk for order in orders])
        orders = [stored[order.pk] for order in orders]
        Change.objects.bulk_create(
            change
            for each, order in zip(taken, orders, strict=True)
            for change in self._trail(each, order, before.get(order.pk))
        )
        return orders

    def _new(self, station: int) -> Order:
        used = {order.reference for order in self.earlier.orders(station)}
        names = (PROPOSED_REFERENCE + (f" {n}" if n > 1 else "") for n in count(1))
        reference = next(name for name in names if name not in used)
        return Order(date=self.date, station_id=station, reference=reference, proposed=True)

    def _trail(
        self, taken: Taken, order: Order, before: Mapping[str, str] | None
    ) -> Iterator[Change]:
        change = new_change(self.user, order, ACTIONS[taken.step.action])
        if before and (edit := change_between(self.user, order, before, order.describe())):
            change.differences = edit.differences
        yield change
        proposed, altered = (t.describe(self.products) for t in (taken.step.terms, taken.terms))
        if alteration := change_between(self.user, order, proposed, altered):
            yield alteration


def _with_parts(pks: Collection[int]) -> dict[int, Order]:
    rows = Order.objects.filter(pk__in=pks).select_related("station")
    return {order.pk: order for order in rows.prefetch_related("lines__product", "tankers")}
