"""The change in planned cost from one period to another, by cause."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from reports.causes.method.bridge import Bridge
from reports.causes.method.causes import PARTS, Cause
from reports.causes.method.rates import rate_changes
from reports.causes.method.rounding import apportion
from reports.causes.side import Side, by_first, read
from reports.ledger.sums import PLACES, as_money
from reports.models import TankerDay
from reports.periods import Period
from reports.scope import Scope, currencies_of, unit_of_costs

CENTS = 2


class Total(NamedTuple):
    side: Side
    cost: Decimal
    per_1000_litres: Decimal | None

    @property
    def period(self) -> Period:
        return self.side.scope.period


class Bar(NamedTuple):
    cause: Cause
    amount: Decimal
    per_1000_litres: Decimal | None  # what it added to the cost of 1,000 L
    parts: dict[str, Decimal]


class ChangeReport:
    """Amounts have `places` decimals, and add up exactly as they stand."""

    def __init__(self, scope: Scope, against: Period, places: int = CENTS) -> None:
        self.scope, self.places = scope, places
        scopes = replace(scope, period=against), scope
        old, new = (read(each, TankerDay, "tanker", "depot") for each in scopes)
        self.rate_changes = rate_changes(by_first(old), by_first(new))
        self.sides = Side(scopes[0], old, self.rate_changes), Side(scope, new, self.rate_changes)
        self.before, self.after = map(self._total, self.sides)
        self.change = self.after.cost - self.before.cost
        self.bridge = Bridge(self.before.side.work, self.after.side.work)

    @property
    def is_empty(self) -> bool:
        return not any(side.stored for side in self.sides)

    @property
    def currencies(self) -> list[str]:
        return currencies_of(side.scope for side in self.sides)

    @property
    def currency(self) -> str:
        return unit_of_costs(self.currencies)

    @property
    def change_per_1000_litres(self) -> Decimal | None:
        old, new = self.before.per_1000_litres, self.after.per_1000_litres
        return None if old is None or new is None else new - old

    @cached_property
    def bars(self) -> dict[Cause, Bar]:
        bridge = self.bridge
        parts = {cause: bridge.parts(cause, bridge.before, bridge.after) for cause in Cause}
        effects = {cause: sum(parts[cause]) for cause in Cause}
        amounts = dict(zip(Cause, self.shared(self.change, list(effects.values())), strict=True))
        per_1000 = self._per_1000_litres(effects)
        return {
            cause: Bar(
                cause,
                amount,
                per_1000.get(cause),
                dict(zip(PARTS[cause], self.shared(amount, parts[cause]), strict=True)),
            )
            for cause, amount in amounts.items()
        }

    def shared(self, whole: Decimal, effects: Sequence[float]) -> list[Decimal]:
        """Return effects in the ledger's units as money that adds up to `whole`."""
        step = 10 ** (PLACES - self.places)
        steps = apportion([effect / step for effect in effects], int(whole.scaleb(self.places)))
        return [Decimal(count).scaleb(-self.places) for count in steps]

    def _per_1000_litres(self, effects: dict[Cause, float]) -> dict[Cause, Decimal]:
        change = self.change_per_1000_litres
        if change is None:
            return {}
        others = [cause for cause in Cause if cause is not Cause.VOLUME]
        scaled = [effects[cause] * 1000 / self.bridge.mean_litres for cause in others]
        return dict(zip(others, self.shared(change, scaled), strict=True))

    def _total(self, side: Side) -> Total:
        cost, litres = as_money(side.work.cost), int(side.work.litres)
        per_1000 = round(cost * 1000 / litres, self.places) if litres else None
        return Total(side, round(cost, self.places), per_1000)
