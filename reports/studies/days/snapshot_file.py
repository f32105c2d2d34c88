"""A snapshot's problem file, beside the raw values of the rows that it was made from."""

import datetime
import math
import zlib
from functools import cached_property

import orjson

from fleet.models import Product, Site
from fleet.models import Tanker as TankerRow
from planning.models import Snapshot
from portal.clock import DAY
from portal.day_clock import DayClock
from reports.studies.days.hours import (
    hours_of,
    read_span,
    stored_hours,
    with_other_hours,
)
from reports.studies.days.model import (
    Json,
    Span,
)

_ROWS = {"products": Product, "sites": Site, "tankers": TankerRow}


class SnapshotFile:
    """Ids become today's codes, so that a row that was renamed is the same on every day."""

    def __init__(self, snapshot: Snapshot, date: datetime.date) -> None:
        self.snapshot, self.date = snapshot, date
        # Without its matrices, which only a day that is planned needs.
        self.document: Json = orjson.loads(zlib.decompress(snapshot.packed))
        self._codes: dict[str, dict[str, str]] = {}
        for kind, model in _ROWS.items():
            ids = snapshot.row_ids.get(kind, {})
            now = dict(model._base_manager.filter(pk__in=ids.values()).values_list("pk", "code"))
            self._codes[kind] = {name: now.get(pk, name) for name, pk in ids.items()}

    def code(self, kind: str, stored: str) -> str:
        return self._codes[kind].get(stored, stored)

    def values(self, kind: str, ids: str, stored: str) -> Json:
        """Return a row's raw values. One that was put in only for a trip that had left has none."""
        key = f"{kind}:{self.snapshot.row_ids.get(ids, {}).get(stored)}"
        return self.snapshot.described.get(key, {}).get("values", {})

    def by_product(self, figures: Json) -> Json:
        return {self.code("products", product): figure for product, figure in figures.items()}

    @cached_property
    def clock(self) -> DayClock:
        """A file lists only the changes that come before its last time."""
        if listed := self.document.get("clock_changes"):
            return DayClock.from_json(listed)
        last = max((read_span(v.get("shift"))[1] for v in self.document["vehicles"]), default=0)
        return DayClock(tuple(each for each in DayClock.of(self.date).changes if each[0] > last))

    def hours(self, code: str, values: Json) -> list[Span] | None:
        stored = stored_hours(values, self.date, self.clock)
        if code not in self._sites_with_weeks:
            return stored
        now = hours_of(self._sites_with_weeks[code], self.date, self.clock)
        return with_other_hours(stored, now, self._reach)

    @cached_property
    def _sites_with_weeks(self) -> dict[str, Site]:
        ids = self.snapshot.row_ids.get("sites", {}).values()
        rows = Site.objects.filter(pk__in=ids, opening_periods__isnull=False).distinct()
        return {site.code: site for site in rows.prefetch_related("opening_periods")}

    @cached_property
    def _reach(self) -> Span:
        shifts = [read_span(entry.get("shift")) for entry in self.document["vehicles"]]
        ends = (end for _, end in shifts if end < math.inf)
        return min((start for start, _ in shifts), default=0), max([self.clock.real(DAY), *ends])
