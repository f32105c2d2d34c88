"""Sets one station's fresh proposal against the orders that it has already."""

import datetime
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from fleet.models import Product, Station
from orders.models import Order
from planning.solver import Problem
from portal import company
from stock.outlooks import ProductStock
from stock.proposals.earlier import Earlier
from stock.proposals.steps import Action, Step
from stock.proposals.terms import Terms
from stock.proposing.needs import ROUND_LITRES, Need
from stock.proposing.reasons import reason_for
from stock.proposing.stations import Proposal, Urgency


@dataclass(frozen=True)
class Row:
    """A proposal, or an earlier one with what would become of it."""

    station: Station
    terms: Terms
    order: Order | None = None
    step: Step | None = None  # None leaves the order as it is
    need: Need | None = None  # None for an order that is no longer proposed
    room: Mapping[Product, int] | None = None
    remark: str = ""


@dataclass(frozen=True)
class Concern:
    """A station that may run dry, though every proposal is accepted."""

    station: Station
    cause: str
    outlook: str = ""


@dataclass(frozen=True, eq=False)
class Case:
    """One station on the date."""

    station: Station
    date: datetime.date
    version: str
    earlier: Earlier
    stock: Sequence[ProductStock] = ()
    problem: Problem | None = None
    need: Need | None = None  # None if none of its tanks can be forecast
    proposal: Proposal | None = None
    obstacle: str = ""
    later: Sequence[Order] = ()  # by hand, in the next few days

    def rows(self) -> Iterator[Row]:
        own = self.earlier.revisable(self.station.pk)
        for order in self.earlier.proposed(self.station.pk):
            if order != own:
                yield Row(self.station, Terms.of(order), order, remark=self._why_held(order))
        if own:
            yield self._revised(own)
        elif self._terms and not self._covered_by:
            yield self._added(self._terms)

    def concerns(self) -> Iterator[Concern]:
        for each in self.stock:
            for tank in each.tanks:
                if tank.lacks:
                    cause = f"Tank {tank.row.code} ({each.product.label}) needs {tank.lacks}"
                    yield Concern(self.station, f"{cause}, so nothing is proposed for it.")
        need, problem = self.need, self.problem
        if need and problem and need.urgency is Urgency.MUST and (cause := self._why_not_served()):
            yield Concern(self.station, cause, reason_for(problem, need))

    def _why_not_served(self) -> str:
        if self.obstacle or self._covered_by:
            return self.obstacle or self._covered_by
        if not self.proposal or self.proposal.prize is not None:
            return "Its tanks have no room for more, beside what is ordered or on its way."
        if not self.proposal.litre_value:
            return "No tanker can load its products and reach it. Look at its distances."
        return ""

    @cached_property
    def _products(self) -> dict[str, Product]:
        return {each.product.code: each.product for each in self.stock}

    @cached_property
    def _terms(self) -> Terms | None:
        if not (self.proposal and self.need):
            return None
        ids = {code: product.pk for code, product in self._products.items()}
        return Terms.proposed(self.proposal, self.need.station, ids)

    @cached_property
    def _covered_by(self) -> str:
        """Say which of its orders a second one would only repeat, or return ""."""
        earlier, lines = self.earlier, self._terms.lines if self._terms else {}
        is_required = self.proposal is not None and self.proposal.prize is None
        needed = {product for product, line in lines.items() if line.litres and is_required}
        for order in earlier.orders(self.station.pk):
            is_enough = needed <= {line.product_id for line in order.lines.all()}
            if not (is_enough or order.proposed) or order == earlier.revisable(self.station.pk):
                continue
            if (why := earlier.why_unserved(order)) and is_enough and needed:
                return f"The approved plan leaves its order unserved. {why}"
            if not order.proposed or (needed and earlier.is_reported(order)):
                continue
            if earlier.is_taken(order) and is_enough:
                return "Its delivery in the approved plan may be too late or too small."
            if not earlier.is_taken(order):
                return "Its order is left as it is, and may be too late or too small."
        return ""

    def _why_held(self, order: Order) -> str:
        if self.earlier.is_reported(order):
            return "Its stop has been reported."
        if self.earlier.is_taken(order):
            return "The approved plan delivers it."
        if self.earlier.why_unserved(order):
            return "The approved plan leaves it unserved."
        return "Someone has altered it."

    def _added(self, terms: Terms) -> Row:
        later = [
            order.date
            for order in self.later
            if any(line.product_id in terms.lines for line in order.lines.all())
        ]
        remark, is_ticked = "", True
        if self.earlier.was_turned_down(self.station.pk):
            remark, is_ticked = "Someone unticked or cancelled this proposal earlier.", False
        elif later:
            remark = f"Its order for {later[0]:%A} may not fit after this one."
            is_ticked = terms.is_required
        elif self.station.depot_id in self.earlier.planned_depots:
            is_ticked = terms.is_required
        return self._proposing(terms, None, self._step(Action.ADD, terms, None, is_ticked), remark)

    def _revised(self, order: Order) -> Row:
        stored, terms = Terms.of(order), self._terms
        as_it_is = Row(self.station, stored, order)
        if self.earlier.is_untaken(order) and not (terms and terms.is_required):
            return replace(as_it_is, remark="The approved plan does without it.")
        if terms and terms.is_like(stored):
            return self._proposing(replace(stored, reason=terms.reason), order, None)
        if terms:
            return self._proposing(terms, order, self._step(Action.CHANGE, terms, order))
        if self.stock and not self.need:
            return replace(as_it_is, remark="Its tanks cannot be forecast now.")
        # Late on its own day it may have been delivered, with nothing recorded.
        is_ticked = not self.obstacle or self.date > company.today()
        why = "It no longer needs fuel on this day." if self.stock else "It has no tanks in use."
        step = Step(self.station.pk, self.version, Action.CANCEL, order.pk, stored, is_ticked)
        return replace(as_it_is, step=step, remark=self.obstacle or why)

    def _proposing(
        self, terms: Terms, order: Order | None, step: Step | None, remark: str = ""
    ) -> Row:
        rooms = self.need.room if self.need else {}
        room = {self._products[code]: litres for code, litres in rooms.items()}
        return Row(self.station, terms, order, step, self.need, room, remark)

    def _step(
        self, action: Action, terms: Terms, order: Order | None, is_ticked: bool = True
    ) -> Step:
        pk, if_required = order.pk if order else None, self._least_if_required(terms)
        return Step(self.station.pk, self.version, action, pk, terms, is_ticked, if_required)

    def _least_if_required(self, terms: Terms) -> tuple[int, int] | None:
        """The product that runs out first gets enough to miss the next delivery day."""
        if not (need := self.need) or not self.proposal:
            return None
        code = min(self.proposal.max_litres, key=need.dry_at.__getitem__)
        short = need.station.products[code].shortage(need.opening, need.lasts_until(1))
        least = max(math.ceil(short / ROUND_LITRES), 1) * ROUND_LITRES
        product = self._products[code].pk
        return product, min(max(least, terms.min_drop_litres), terms.lines[product].most)
