"""One of the two periods, read from the ledger."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import Sum

from planning.models import UnservedOrder
from reports.causes.method.rates import RateChanges, rises, share_of_rises
from reports.causes.method.work import NO_RISE, Work, total
from reports.ledger.sums import sums
from reports.models import StopShare, TankerDay
from reports.scope import Scope, approved_in

Ledger = type[TankerDay] | type[StopShare]
STORED = Work._fields[: -len(NO_RISE)]
FIELDS: dict[Ledger, tuple[str, ...]] = {
    TankerDay: STORED,
    StopShare: tuple(name for name in STORED if name != "stops"),
}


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

    def by(self, model: Ledger, key: str) -> dict[Any, Work]:
        """Return the work by date or by station, for a cause that rates play no part in."""
        return by_first(read(self.scope, model, key))

    def traced_by(self, model: Ledger, key: str) -> dict[Any, Work]:
        """The same, with each change of rate where its own tanker worked."""
        return gathered([*self.by(model, key).items(), *self._traced_rises(model, key)])

    def spread_by(self, model: Ledger, key: str) -> dict[Any, Work]:
        """The same, with the changes of rate spread over all the work of their tankers' depots."""
        depots = gathered((depot, work) for (_, depot), work in self._repriced.items())
        return gathered(
            (subject, work.with_rises(share_of_rises(work, depots.get(depot, work))))
            for (subject, depot), work in read(self.scope, model, key, "depot").items()
        )

    def _traced_rises(self, model: Ledger, key: str) -> Iterator[tuple[Any, Work]]:
        found = read(self.scope, model, key, "tanker", tanker__in=list(self.changes))
        for (subject, tanker), work in found.items():
            yield subject, Work().with_rises(rises(work, self.changes[tanker]))
