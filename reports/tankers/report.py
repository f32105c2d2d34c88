"""Every tanker's use in a period, with those that never moved."""

from collections import Counter, defaultdict
from dataclasses import dataclass, fields
from datetime import date
from functools import cached_property
from typing import NamedTuple

from django.db.models import Count, Exists, OuterRef, Q

from deliveries.models import DriverDay, Kind, Report
from fleet.models import Depot, OffRoad, Tanker
from reports.ledger.sums import sums
from reports.models import IdleDay, TankerDay
from reports.periods import Period
from reports.scope import Scope
from reports.tankers.use import Use

SUMS = [field.name for field in fields(Use) if not field.name.startswith("days_")]
SELDOM_PERCENT = 25  # of the days on which it could have been used
FEWEST_DAYS_JUDGED = 5


class TankerLine(NamedTuple):
    tanker: Tanker
    depot: Depot | None  # None once it has moved out of the reader's sight
    use: Use

    @property
    def never_moved(self) -> bool:
        return not self.use.days_used and bool(self.use.days_idle)

    @property
    def is_seldom_used(self) -> bool:
        share, days = self.use.used_percent, self.use.days_available
        return share is not None and days >= FEWEST_DAYS_JUDGED and share < SELDOM_PERCENT


class Peak(NamedTuple):
    """The most tankers that a depot had out on one day."""

    depot: Depot
    tankers_used: int
    tankers_available: int  # on that date
    date: date  # the latest
    days: int  # on which it had that many out
    days_planned: int


@dataclass(frozen=True)
class TankerReport:
    scope: Scope

    @cached_property
    def lines(self) -> list[TankerLine]:
        """The least used come first, and those that no plan could use last."""
        scope = self.scope
        worked = sums(scope, TankerDay, ["tanker"], SUMS)
        used, idle = self._days_by_tanker(TankerDay), self._days_by_tanker(IdleDay)
        present = scope.visible(Tanker).filter(retired=False)
        tankers = Tanker.objects.filter(Q(pk__in=present) | Q(pk__in=[*used, *idle]))
        depots = Depot.objects.visible_to(scope.user).in_bulk()
        away = self._off_road_dates()
        used_away, idle_away = (self._days_among(model, away) for model in (TankerDay, IdleDay))
        lines = []
        for tanker in tankers.prefetch_related("compartments"):
            pk = tanker.pk
            use = Use(used[pk], idle[pk] - idle_away[pk], **worked.get((pk,), {}))
            use.days_off_road = len(away.get(pk, ())) - used_away[pk]
            use.days_unplanned = max(scope.period.days - use.days_available - use.days_off_road, 0)
            lines.append(TankerLine(tanker, depots.get(tanker.depot_id), use))
        return sorted(lines, key=_least_used_first)

    @cached_property
    def total(self) -> Use:
        return sum((line.use for line in self.lines), Use())

    @cached_property
    def peaks(self) -> list[Peak]:
        used, idle = (self._tankers_by_day(model) for model in (TankerDay, IdleDay))
        peaks = []
        for depot in Depot.objects.filter(pk__in=list(used)):
            counts, spare = used[depot.pk], idle[depot.pk]
            most = max(counts.values())
            busiest = [day for day, count in counts.items() if count == most]
            last = max(busiest)
            planned = len({*counts, *spare})
            peaks.append(Peak(depot, most, most + spare[last], last, len(busiest), planned))
        return peaks

    def _days_by_tanker(self, model: type[TankerDay | IdleDay]) -> Counter[int]:
        rows = self.scope.rows(model).values_list("tanker")
        return Counter(dict(rows.annotate(Count("date", distinct=True))))

    def _tankers_by_day(self, model: type[TankerDay | IdleDay]) -> dict[int, Counter[date]]:
        found: dict[int, Counter[date]] = defaultdict(Counter)
        for day, depot, count in (
            self.scope.rows(model).values_list("date", "depot").annotate(Count("pk"))
        ):
            found[depot][day] = count
        return found

    def _off_road_dates(self) -> dict[int, set[date]]:
        period = self.scope.period
        spells = self.scope.visible(OffRoad).filter(first_day__lte=period.end)
        found: dict[int, set[date]] = defaultdict(set)
        for spell in spells.exclude(last_day__lt=period.start):
            last = min(spell.last_day or period.end, period.end)
            found[spell.tanker_id].update(Period(max(spell.first_day, period.start), last).dates)
        for tanker, day in self._lost_to_breakdowns():
            found[tanker].add(day)
        return found

    def _lost_to_breakdowns(self) -> list[tuple[int, date]]:
        """A replan has no place for a tanker that broke down before it had begun a trip."""
        replanned = self.scope.plans().exclude(job__replans=None).values("date")
        same = {name: OuterRef(name) for name in ("date", "depot", "tanker")}
        left_out = self.scope.visible(DriverDay).filter(
            *(~Exists(model.objects.filter(**same)) for model in (TankerDay, IdleDay)),
            date__in=replanned,
        )
        reports = Report.objects.filter(day__in=left_out, kind=Kind.BROKEN, corrections=None)
        return list(reports.order_by().values_list("day__tanker", "day__date"))

    def _days_among(
        self, model: type[TankerDay | IdleDay], dates: dict[int, set[date]]
    ) -> Counter[int]:
        """Time off the road may have been entered after the day was planned."""
        wanted = set().union(*dates.values())
        rows = self.scope.visible(model).filter(tanker__in=list(dates), date__in=wanted)
        found = set(rows.values_list("tanker", "date"))
        return Counter(tanker for tanker, day in found if day in dates[tanker])


def _least_used_first(line: TankerLine) -> tuple[bool, float, float, str]:
    share = line.use.used_percent
    return share is None, share or 0, line.use.duty_hours, line.tanker.code
