"""Holds a date's deliveries against the stock of some stations."""

import datetime
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from django.db.models import QuerySet

from deliveries.progress import Progress
from fleet.models import Station
from portal import company
from stock.forecasting.minutes import midnight_of
from stock.inflows import Arrival, Key
from stock.managed import Services
from stock.models import Tank
from stock.moments import minute_now
from stock.open_orders import open_orders
from stock.outlooks import ProductStock, stock_of
from stock.proposing.policy import USUAL_POLICY
from stock.warnings.remembering import remembered_risks
from stock.warnings.risks import DRY_MINUTES, Risk, Trouble
from stock.warnings.wording import Wording

PROMPT_MINUTES = USUAL_POLICY.narrowest_window + 30  # with the drive there


class Finding(NamedTuple):
    stock: ProductStock
    risk: Risk
    chance: float | None = None  # when a station that is left to run out could next be served

    @property
    def is_dry(self) -> bool:
        return self.risk.trouble in (Trouble.DRY_BEFORE, Trouble.DRY_AFTER)

    @property
    def rank(self) -> tuple[bool, bool, float]:
        """What is expected comes first: the soonest run-out, then the most litres too many."""
        urgency = (self.risk.time or 0) if self.is_dry else -self.risk.litres
        return not self.risk.is_expected, not self.is_dry, urgency


class Watch:
    def __init__(
        self, tanks: QuerySet[Tank], date: datetime.date, running: Iterable[Progress] | None = None
    ) -> None:
        self.date, self.stock = date, stock_of(tanks, date, running)
        self._tanks = tanks
        self._chances: dict[Station, float | None] = {}

    @cached_property
    def now(self) -> float:
        return minute_now()

    @cached_property
    def services(self) -> Services:
        return Services(set(self._alike.values()))

    @cached_property
    def _alike(self) -> dict[int, Station]:
        """By station id, the first that can be served when it can. Most share their hours."""
        stations = Station.objects.filter(pk__in=self._tanks.values("station"))
        own = set(stations.filter(opening_periods__isnull=False).values_list("pk", flat=True))
        first: dict[object, Station] = {}
        alike = {}
        for row in self.stock:
            usual = row.depot_id, row.max_tanker_litres, row.opens, row.closes
            alike[row.pk] = first.setdefault(row if row.pk in own else usual, row)
        return alike

    @cached_property
    def _on_order(self) -> dict[Key, list[Arrival]]:
        """Earlier days' orders that are still to be planned. Proposing counts on them too."""
        found = defaultdict(list)
        if self.date > company.today():
            for order in open_orders(self._alike, self.date - datetime.timedelta(1)):
                station = self._alike[order.station_id]
                start = self.services.counted_start(order, station, self.date)
                if start is not None and not order.is_optional:
                    for line in order.lines.all():
                        found[order.station_id, line.product_id].append(
                            Arrival(start, line.litres, order.pk)
                        )
        return found

    def can_serve(self, station: Station) -> bool:
        """Whether a tanker could still reach it on the date."""
        return bool(self.services.on(self._alike[station.pk], self.date).windows)

    def findings(
        self,
        arrivals_of: Callable[[ProductStock], Sequence[Arrival]],
        is_judged: Callable[[Arrival], bool],
    ) -> list[Finding]:
        """Return the worst first."""
        found: list[Finding] = []
        midnight = midnight_of(self.date)
        start = max(self.now, midnight)
        for stock in (each for products in self.stock.values() for each in products):
            arrivals = arrivals_of(stock)
            if ordered := self._on_order.get((stock.station.pk, stock.product.pk)):
                arrivals = sorted([*arrivals, *ordered], key=lambda each: each.time)
            judged = [each for each in arrivals if is_judged(each)]
            # A dry spell that a delivery has ended, or that ends before the date, is past helping.
            past = (each.time for each in arrivals if each.time <= start and each not in judged)
            since = max([midnight, *past])
            found += self._that_matter(stock, remembered_risks(stock, arrivals, judged, since))
        return sorted(found, key=lambda each: each.rank)

    def text(self, finding: Finding, tanker: str = "the tanker") -> str:
        return Wording(self.date, self.now).of(finding.stock, finding.risk, tanker, finding.chance)

    def _that_matter(self, stock: ProductStock, risks: Iterable[Risk]) -> Iterator[Finding]:
        is_left_dry = False
        for risk in risks:
            if risk.trouble is not Trouble.DRY_AFTER:
                if risk.is_expected or self._could_be_helped(stock.station, risk):
                    yield Finding(stock, risk)
            elif not is_left_dry:
                chance = self._next_chance(stock.station)
                helped = min(chance or math.inf, risk.later.time if risk.later else math.inf)
                if is_left_dry := (risk.time or 0) < helped - DRY_MINUTES:
                    yield Finding(stock, risk, chance)

    def _could_be_helped(self, station: Station, risk: Risk) -> bool:
        """A mere chance of running dry is no news where the tanker comes as soon as one can."""
        service = self.services.on(self._alike[station.pk], self.date)
        if risk.trouble is not Trouble.DRY_BEFORE or not risk.arrival or not service.windows:
            return True
        soonest = midnight_of(self.date) + max(service.windows[0][0], service.not_before)
        return risk.arrival.time > soonest + PROMPT_MINUTES

    def _next_chance(self, station: Station) -> float | None:
        if (alike := self._alike[station.pk]) not in self._chances:
            chances = self.services.chances_after(alike, self.date)
            self._chances[alike] = chances[0][0] if chances else None
        return self._chances[alike]
