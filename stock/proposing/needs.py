"""How soon a station needs fuel, how much it must get, and how much fits."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from planning.solver.model.problem import Period
from stock.forecasting.minutes import DAY
from stock.forecasting.outlook import Outlook
from stock.proposing.policy import USUAL_POLICY, Policy
from stock.proposing.stations import ManagedStation, Urgency

ROUND_LITRES, ROUND_MINUTES = 100, 15
LONGEST_CYCLE = 21  # days


@dataclass(frozen=True, eq=False)
class Need:
    """Times are the forecasts' minutes, except in `windows`."""

    station: ManagedStation
    policy: Policy = USUAL_POLICY

    @cached_property
    def opening(self) -> float:
        """When fuel could first arrive on the date."""
        station = self.station
        usable = (opens for opens, closes in station.windows if closes >= station.not_before)
        return station.midnight + max(next(usable, 0.0), station.not_before)

    def lasts_until(self, chance: int) -> float:
        """Return how long it must last, to wait for its next delivery day (0) or the one after."""
        chances = self.station.next_chances
        if chance >= len(chances):
            return min(outlook.end for outlook in self.station.products.values())
        opens, closes = chances[chance]
        return min(opens + self.policy.morning, closes)

    @cached_property
    def dry_at(self) -> Mapping[str, float]:
        """When each product may run out, if sales are brisk; infinity if not for weeks."""
        return self._run_outs(self.policy.lasting_caution)

    @cached_property
    def tightest(self) -> str:
        return min(self.dry_at, key=self.dry_at.__getitem__)

    @cached_property
    def runs_out(self) -> float | None:
        """When the tightest product runs out, at its usual sales."""
        if not self.daily[self.tightest]:
            return None
        return self.station.products[self.tightest].run_out_seen_at(self.opening)

    def _run_outs(self, caution: float) -> dict[str, float]:
        """An idle tank never runs out, even if it stands empty."""
        return {
            product: (self.daily[product] and outlook.runs_out(caution, self.opening)) or math.inf
            for product, outlook in self.station.products.items()
        }

    @cached_property
    def daily(self) -> Mapping[str, float]:
        """Mean litres a day, in the week from the date."""
        start = self.station.midnight
        sales = {name: each.sales(start, start + 7 * DAY) for name, each in self._outlooks}
        return {name: litres / 7 if litres >= 7 else 0.0 for name, litres in sales.items()}

    @cached_property
    def cycle(self) -> float:
        """The days for which the tank that empties soonest lasts, from full."""
        days = ((o.safe_fill - o.heel) / self.daily[p] for p, o in self._outlooks if self.daily[p])
        return min([*days, LONGEST_CYCLE])

    @cached_property
    def urgency(self) -> Urgency:
        dry_at = self.dry_at[self.tightest]
        if dry_at < self.lasts_until(0):
            return Urgency.MUST
        if dry_at < self.lasts_until(1):
            return Urgency.SHOULD
        usual_drop = self.cycle * sum(self.daily.values())
        has_room = self.most and sum(self.most.values()) >= self.policy.least_room * usual_drop
        return Urgency.COULD if has_room else Urgency.NO_NEED

    def windows(self, reached_by: float) -> Sequence[Period]:
        """Return the station's, cut short so that the tanker comes before a tank is dry.

        `reached_by` is the soonest that one could, in minutes from midnight.
        """
        station = self.station
        dry_at = min(self._run_outs(self.policy.arrival_caution).values()) - station.midnight
        if not self.least or dry_at >= station.windows[-1][1]:
            return station.windows
        usable = (opens for opens, closes in station.windows if closes >= reached_by)
        soonest = max(next(usable, math.inf), reached_by, self.opening - station.midnight)
        latest = max(dry_at, soonest + self.policy.narrowest_window)
        latest -= latest % ROUND_MINUTES if latest < math.inf else 0
        return [(opens, min(closes, latest)) for opens, closes in station.windows if opens < latest]

    @cached_property
    def room(self) -> Mapping[str, int]:
        caution, kept = self.policy.room_caution, self.station.on_order
        return {
            product: _round_down(
                outlook.room_to_spare(self.opening, caution) - kept.get(product, 0)
            )
            for product, outlook in self._outlooks
        }

    @cached_property
    def least(self) -> Mapping[str, int]:
        """What each product needs to last until the next delivery day, as far as it fits."""
        return self._to_last(self.lasts_until(0))

    @cached_property
    def worthwhile(self) -> Mapping[str, int]:
        """What each needs so that a visit is not followed by another on that day."""
        wanted = self._to_last(self.lasts_until(1))
        return {p: min(litres, self.most[p]) for p, litres in wanted.items() if p in self.most}

    def _to_last(self, until: float) -> dict[str, int]:
        least = {}
        for product, outlook in self._outlooks:
            if self.dry_at[product] < until:
                short = outlook.shortage(self.opening, until, self.policy.lasting_caution)
                wanted = max(_round_up(short), self.station.min_drop_litres.get(product, 0))
                least[product] = min(wanted, self.room[product])
        return {product: litres for product, litres in least.items() if litres}

    @cached_property
    def most(self) -> Mapping[str, int]:
        """What each product could usefully take. One with less than a least drop is left out."""
        most = {}
        for product, outlook in self._outlooks:
            least_drop = self.station.min_drop_litres.get(product, 0)
            usable = outlook.level(self.opening) - outlook.heel
            useful = self.daily[product] * self.cycle * self.policy.longest_cover - usable
            is_wanted = useful > 0 and product not in self.station.on_order
            wanted = max(_round_up(useful), least_drop) if is_wanted else 0
            litres = min(wanted, self.room[product])
            most[product] = max(litres if litres >= least_drop else 0, self.least.get(product, 0))
        return {product: litres for product, litres in most.items() if litres}

    @property
    def _outlooks(self) -> Sequence[tuple[str, Outlook]]:
        return list(self.station.products.items())


def _round_down(litres: float) -> int:
    return max(int(litres // ROUND_LITRES) * ROUND_LITRES, 0)


def _round_up(litres: float) -> int:
    return math.ceil(litres / ROUND_LITRES) * ROUND_LITRES
