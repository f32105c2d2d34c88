"""Where every litre went: of a tanker's day, and of a depot's."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from deliveries.models import Kind
from deliveries.progress import Progress, Run
from deliveries.progress.runs import Litres
from deliveries.shortfalls import Short
from orders.models import OrderLine
from portal import figures

OVER = "Over the plan"


class Ordered(NamedTuple):
    most: dict[int, Litres]  # by order
    ranged: set[int]  # the orders that may be topped up


class Account(NamedTuple):
    """The first line is the sum of the others, less any litres over the plan."""

    lines: dict[str, Litres]
    names: Mapping[int, str]

    @property
    def products(self) -> list[str]:
        return [self.names[pk] for pk in self._product_ids]

    @property
    def _product_ids(self) -> list[int]:
        return sorted({pk for litres in self.lines.values() for pk in litres})

    @property
    def rows(self) -> Iterator[tuple[str, str, list[int]]]:
        """Each with its sign in the sum, and its litres: in all, then by product."""
        signs = itertools.chain(("", "="), itertools.repeat("+"))
        for sign, (name, litres) in zip(signs, self.lines.items(), strict=False):
            amounts = [litres.total(), *(litres[pk] for pk in self._product_ids)]
            yield "−" if name == OVER else sign, name, amounts

    @property
    def totals(self) -> dict[str, int]:
        return {name: litres.total() for name, litres in self.lines.items()}

    @property
    def sentence(self) -> str:
        parts = (f"{figures.grouped(n)} {name.lower()}" for name, n in self.totals.items() if n)
        return f"{next(parts, '')}: {', '.join(parts)}"


def _sum(parts: Iterable[Litres]) -> Litres:
    return sum(parts, Counter())


def _has_loaded(run: Run) -> bool:
    is_put_back = any(report.kind == Kind.RETURNED for report in run.reports)
    return bool(run.loading.report or run.loading.is_passed or is_put_back or run.left_on_board)


def tanker_account(progress: Progress, names: Mapping[int, str]) -> Account | None:
    """Of the trips that have loaded. What is on board goes below 0 if the reports disagree."""
    runs = [run for run in progress.runs if _has_loaded(run)]
    if not runs:
        return None
    lines = {
        "Loaded": _sum(run.load for run in runs),
        "Delivered": _sum(run.delivered for run in runs),
        "Put back": _sum(run.returned for run in runs),
    }
    if passed := _sum(step.litres for run in runs for step in run.stops if step.is_passed):
        lines["Stops not reported"] = passed
    return Account(lines | {"On board": _remainder(lines)}, names)


def _remainder(lines: Mapping[str, Litres]) -> Litres:
    whole, *parts = lines.values()
    rest = Counter(whole)
    for part in parts:
        rest.subtract(part)
    return rest


def ordered_for(days: Sequence[Progress]) -> Ordered:
    orders = {step.stop.order_id for each in days for step in each.steps if step.stop}
    ordered = Ordered(defaultdict(Counter), set())
    rows = OrderLine.objects.filter(order__in=orders).order_by()
    for order, product, least, most in rows.values_list("order", "product", "litres", "max_litres"):
        ordered.most[order][product] = most or least
        if most:
            ordered.ranged.add(order)
    return ordered


def depot_account(
    days: Sequence[Progress],
    shorts: Iterable[Short],
    ordered: Ordered,
    names: Mapping[int, str],
    *,
    is_over: bool,
) -> Account:
    """Of one depot's tankers. An order that two of them were sent to is planned once."""
    sent: dict[int, Litres] = defaultdict(Counter)
    reported: dict[int, Litres] = defaultdict(Counter)
    delivered: dict[int, Litres] = defaultdict(Counter)
    for step in (step for each in days for step in each.steps):
        if step.stop and step.report:
            reported[step.stop.order_id].update(step.report.planned_litres)
            sent[step.stop.order_id].update(step.report.planned_litres)
            delivered[step.stop.order_id].update(step.report.litres)
        elif step.stop and not step.elsewhere:
            sent[step.stop.order_id].update(step.litres)
    planned = _sum(litres & ordered.most[order] for order, litres in sent.items())
    visited = {order: litres & ordered.most[order] for order, litres in reported.items()}
    shorts = [short for short in shorts if short.order.pk in reported]
    lines = {"Planned": planned, "Delivered": _sum(delivered.values()), **_missing(shorts)}
    owed = _sum(_missing([s for s in shorts if s.order.pk in ordered.ranged]).values())
    lacking = _sum(visited[order] - delivered[order] for order in ordered.ranged & visited.keys())
    if top_ups := lacking - owed:
        lines["Top-ups not taken"] = top_ups
    lines["Not reported" if is_over else "Still to come"] = planned - _sum(visited.values())
    if any((rest := _remainder(lines)).values()):
        lines[OVER] = Counter({pk: -litres for pk, litres in rest.items()})
    return Account(lines, names)


def _missing(shorts: Sequence[Short]) -> dict[str, Litres]:
    again: Litres = Counter()
    without: Litres = Counter()
    undecided: Litres = Counter()
    for short in shorts:
        undecided.update({product.pk: litres for product, litres in short.litres.items()})
        for decision in short.decisions:
            is_ordered = decision.new_order and not decision.new_order.cancelled
            litres = {int(pk): amount for pk, amount in decision.litres.items()}
            (again if is_ordered else without).update(litres)
    return {"Ordered again": again, "Done without": without, "Undecided": undecided}
