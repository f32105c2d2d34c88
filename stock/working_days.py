"""The dates on which depots deliver, and with which tankers."""

import datetime
from collections import defaultdict
from collections.abc import Collection

from django.db.models import prefetch_related_objects

from fleet.models import Depot, Tanker
from planning.snapshots.day import usable_depots
from planning.snapshots.opening import closed_words, loading_periods
from planning.solver.model.wording import listing
from stock.models import DayOff


class WorkingDays:
    """Reads some depots once, by their ids, and then answers for any date with no query."""

    def __init__(self, depots: Collection[int | None]) -> None:
        self.depots = Depot.objects.filter(pk__in=list(filter(None, depots))).in_bulk()
        self._days_off = list(DayOff.objects.filter(depot__in=self.depots))
        rows = Tanker.objects.filter(depot__in=self.depots, retired=False).select_related("depot")
        tankers = list(rows.prefetch_related("compartments", "off_road", "loads_at__serves"))
        self._sources = {tanker: usable_depots(tanker) for tanker in tankers}
        sites = [site for sources in self._sources.values() for site in sources]
        prefetch_related_objects(sites, "opening_periods")
        self._fleets: dict[int, list[Tanker]] = defaultdict(list)
        for tanker in tankers:
            self._fleets[tanker.depot_id].append(tanker)
        self._known: dict[tuple[int, datetime.date], tuple[list[Tanker], str]] = {}

    def fleet(self, depot: int) -> list[Tanker]:
        """Return all of its tankers that are not retired, with their compartments."""
        return self._fleets[depot]

    def tankers(self, depot: int, date: datetime.date) -> list[Tanker]:
        """Return those that are on the road and can load. A day off has none."""
        return self._day(depot, date)[0]

    def why_off(self, depot: int, date: datetime.date) -> str:
        """Return a sentence, or "" if it delivers.

        A depot that owns no tanker delivers, since it can be planned together with another.
        """
        return self._day(depot, date)[1]

    def delivers(self, depot: int, date: datetime.date) -> bool:
        return not self.why_off(depot, date)

    def _day(self, depot: int, date: datetime.date) -> tuple[list[Tanker], str]:
        if (depot, date) not in self._known:
            self._known[depot, date] = self._work_out(self.depots[depot], date)
        return self._known[depot, date]

    def _work_out(self, depot: Depot, date: datetime.date) -> tuple[list[Tanker], str]:
        for row in self._days_off:
            if row.depot_id == depot.pk and (row.date == date or row.weekday == date.weekday()):
                note = f" ({row.note})" if row.note else ""
                return [], f"{depot.label} makes no deliveries on {row.when}{note}."
        fleet = self.fleet(depot.pk)
        on_road = [tanker for tanker in fleet if not _is_off_road(tanker, date)]
        if fleet and not on_road:
            return [], f"Every tanker of {depot.label} is off the road."
        loading = [tanker for tanker in on_road if self._can_load(tanker, date)]
        if on_road and not loading:
            sites = dict.fromkeys(site for tanker in on_road for site in self._with_fuel(tanker))
            cause = listing(closed_words(site, date) for site in sites) if sites else ""
            return [], f"The tankers of {depot.label} have nowhere to load{cause and ': '}{cause}."
        return loading, ""

    def _with_fuel(self, tanker: Tanker) -> list[Depot]:
        return [site for site in self._sources[tanker] if site.fuel != Depot.Fuel.NONE]

    def _can_load(self, tanker: Tanker, date: datetime.date) -> bool:
        return any(loading_periods(site, date, [tanker]) != [] for site in self._with_fuel(tanker))


def _is_off_road(tanker: Tanker, date: datetime.date) -> bool:
    return any(row.first_day <= date <= (row.last_day or date) for row in tanker.off_road.all())
