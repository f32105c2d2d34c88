"""One of the two periods, read from the ledger."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto
from functools import cached_property
from typing import Any

from django.db.models import Sum

from planning.models import UnservedOrder
from reports.causes.method.rates import RateChanges, rises, rises_by_cost, rises_by_quantity
from reports.causes.method.work import NO_RISE, NO_WORK, Work, total
from reports.ledger.sums import sums
from reports.models import StopShare, TankerDay
from reports.scope import Scope, approved_in

Ledger = type[TankerDay] | type[StopShare]
STORED = Work._fields[: -len(NO_RISE)]
FIELDS: dict[Ledger, tuple[str, ...]] = {
    TankerDay: STORED,
    StopShare: tuple(name for name in STORED if name != "stops"),
}


class Tracing(Enum):
    """How changes of rate are found among days or stations."""

    NOT_NEEDED = auto()
    EXACT = auto()
    ESTIMATED = auto()


def read(scope: Scope, model: Ledger, *by: str, **filters: Any) -> dict[tuple[Any, ...], Work]:
    found = sums(scope, model, by, FIELDS[model], **filters)
    return {key: Work(**row) for key, row in found.items()}


def gathered(pairs: Iterable[tuple[Any, Work]]) -> dict[Any, Work]:
    groups = defaultdict(list)
    for key, work in pairs:
        groups[key].append(work)
    return {key: works[0] if len(works) == 1 else total(works) for key, works in groups.items()}


def by_first(works: Mapping[tuple[Any, ...], Work]) -> dict[Any, Work]:
    return gathered((key[0], work) for key, work in works.items())


@dataclass(frozen=True)
class Side:
    scope: Scope
    stored: Mapping[tuple[Any, ...], Work]  # by tanker and depot
    changes: Mapping[int, RateChanges]  # by tanker

    @cached_property
    def _repriced(self) -> dict[tuple[Any, ...], Work]:
        return {
            key: work.with_rises(rises(work, self.changes.get(key[0], {})))
            for key, work in self.stored.items()
        }

    @cached_property
    def work(self) -> Work:
        return total(self._repriced.values())

    @cached_property
    def by_tanker(self) -> dict[int, Work]:
        return by_first(self._repriced)

    @cached_property
    def unserved_litres(self) -> int:
        left = self.scope.visible(UnservedOrder).filter(plan__in=approved_in(self.scope.period))
        return int(left.aggregate(litres=Sum("litres", default=0))["litres"])

    def by_day(self, rates: Tracing) -> dict[date, Work]:
        days = by_first(read(self.scope, TankerDay, "date"))
        if rates is Tracing.EXACT:
            return self._traced(days, TankerDay, "date")
        if rates is Tracing.ESTIMATED:
            return {day: w.with_rises(rises_by_cost(w, self.work)) for day, w in days.items()}
        return days

    def by_station(self, rates: Tracing) -> dict[int, Work]:
        served = read(self.scope, StopShare, "station", "depot")
        if rates is Tracing.EXACT:
            theirs = [station for station, depot in served if depot in self._repriced_depots]
            return self._traced(by_first(served), StopShare, "station", station__in=theirs)
        if rates is Tracing.ESTIMATED:
            depots = gathered((depot, work) for (_, depot), work in self._repriced.items())
            return gathered(
                (station, work.with_rises(rises_by_quantity(work, depots.get(depot, work))))
                for (station, depot), work in served.items()
            )
        return by_first(served)

    @cached_property
    def _repriced_depots(self) -> set[int]:
        return {depot for tanker, depot in self.stored if tanker in self.changes}

    def _traced(
        self, works: dict[Any, Work], model: Ledger, key: str, **narrower: Any
    ) -> dict[Any, Work]:
        """Put each change of rate where its own tanker worked."""
        # Tankers have no index, so name all else that narrows the search for their rows.
        narrower |= {"tanker__in": list(self.changes), "depot__in": list(self._repriced_depots)}
        found = list(works.items())
        for (subject, tanker), work in read(self.scope, model, key, "tanker", **narrower).items():
            found.append((subject, NO_WORK.with_rises(rises(work, self.changes[tanker]))))
        return gathered(found)
