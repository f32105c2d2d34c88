"""Who asks for a change, and on which stored days. A form's choices come from here."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from django.db.models import Q, QuerySet

from accounts.models import User
from fleet.models import Depot, Product, Station, Tanker
from fleet.models.base import Coded
from planning.models import Plan
from reports.studies.days.loading import load_day
from reports.studies.days.model import Json
from reports.studies.days.transforms import TRANSFORMS

MOST_PLANS_TRIED = 200  # a few seconds, while somebody waits for a page
SPEC_PARTS = ("depot", "hours_rule", "compartments__products", "loads_at__serves")  # of a tanker
_ROW_IDS: dict[type, str] = {Tanker: "tankers", Station: "sites", Product: "products"}


@dataclass(frozen=True)
class ChangeContext:
    user: User
    depots: Sequence[Depot]
    stored_days: Mapping[str, list[int]]

    @cached_property
    def tankers(self) -> list[Tanker]:
        """Those of the study's depots, and any that has since been retired or moved."""
        here = Q(depot__in=self.depots, retired=False) | Q(pk__in=self._dates[Tanker])
        return list(self._visible(Tanker).filter(here))

    @cached_property
    def models(self) -> list[Tanker]:
        """Those that a new tanker may be like."""
        in_use = Q(retired=False) | Q(pk__in=self._dates[Tanker])
        return list(self._visible(Tanker).filter(in_use).prefetch_related(*SPEC_PARTS))

    @cached_property
    def stations(self) -> list[Station]:
        here = Q(depot__in=self.depots) | Q(pk__in=self._dates[Station])
        return list(self._visible(Station).filter(here))

    @cached_property
    def products(self) -> list[Product]:
        return list(Product.objects.filter(Q(retired=False) | Q(pk__in=self._dates[Product])))

    @cached_property
    def terminals(self) -> list[Depot]:
        rows = Depot.objects.filter(retired=False).exclude(fuel=Depot.Fuel.NONE)
        if not self.user.is_administrator:
            rows = rows.filter(Depot.open_to(self.user.depot_ids))
        return list(rows)

    def dates_with(self, row: Coded) -> list[str]:
        """Return the stored days that have this tanker, station or product."""
        return sorted(self._dates[type(row)].get(row.pk, ()))

    def may_be_altered_by(self, change: Json, dates: Iterable[str]) -> bool:
        """Try it day by day. Past so many plans it has the benefit of the doubt."""
        tried = 0
        for date in dates:
            if tried >= MOST_PLANS_TRIED:
                return True
            day = load_day(datetime.date.fromisoformat(date), self.stored_days[date])
            tried += len(day.groups)
            if TRANSFORMS[change["kind"]](day, change):
                return True
        return False

    def _visible(self, model: type[Tanker] | type[Station]) -> QuerySet:
        return model.objects.visible_to(self.user)

    @cached_property
    def _dates(self) -> dict[type, dict[int, set[str]]]:
        found: dict[type, dict[int, set[str]]] = {model: {} for model in _ROW_IDS}
        plans = Plan.objects.filter(pk__in=[pk for ids in self.stored_days.values() for pk in ids])
        for date, row_ids in plans.values_list("date", "job__snapshot__row_ids"):
            for model, kind in _ROW_IDS.items():
                for pk in row_ids.get(kind, {}).values():
                    found[model].setdefault(pk, set()).add(date.isoformat())
        return found
