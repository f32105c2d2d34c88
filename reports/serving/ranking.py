"""The stations of a scope, from the dearest to the cheapest."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from fleet.models import Depot, Station
from reports.ledger.sums import as_money, sums
from reports.models import StopShare
from reports.scope import Scope
from reports.serving.figures import COLUMNS, Sums, added
from reports.serving.reasons import Reason, caution_for, is_dear, reasons_for
from reports.serving.served import Served


class Place(NamedTuple):
    """As much of a station as the report needs. Thousands of whole records are slow to make."""

    pk: int
    code: str
    name: str
    retired: bool
    lat: float | None
    lon: float | None

    @property
    def label(self) -> str:
        return self.name or self.code


@dataclass(frozen=True)
class Line:
    rank: int
    station: Place
    served: Served
    depots: list[Depot]  # whose tankers came

    @property
    def is_dear(self) -> bool:
        return is_dear(self.served)

    @cached_property
    def reasons(self) -> list[Reason]:
        return reasons_for(self.served)

    @property
    def caution(self) -> str:
        return caution_for(self.served)

    @property
    def why(self) -> str:
        return " ".join([*(f"{reason}." for reason in self.reasons), self.caution]).strip()

    @property
    def depot_names(self) -> str:
        return ", ".join(depot.label for depot in self.depots)


@dataclass(frozen=True)
class Ranking:
    scope: Scope
    lines: list[Line]
    # The stations that the reader may not see, as one. Their tankers' cost is still the reader's.
    elsewhere: Served | None
    total: Served
    depots: list[Depot]

    @cached_property
    def dear(self) -> list[Line]:
        return [line for line in self.lines if line.is_dear]

    @property
    def dear_above_usual(self) -> Decimal:
        return as_money(sum(line.served.excess for line in self.dear))

    @property
    def most_above_usual(self) -> Line | None:
        return max(self.dear, key=lambda line: line.served.excess, default=None)

    def line_of(self, station: Station) -> Line | None:
        return next((line for line in self.lines if line.station.pk == station.pk), None)


def rank_stations(scope: Scope) -> Ranking:
    by_station: dict[int, dict[int, Sums]] = defaultdict(dict)
    for (station, depot), row in sums(scope, StopShare, ("station", "depot"), COLUMNS).items():
        by_station[station][depot] = row
    usual = _by_depot(list(by_station.values()))
    depots = list(Depot.objects.filter(pk__in=usual))
    visible = Station.objects.visible_to(scope.user).order_by().values_list(*Place._fields)
    found = [
        (place, Served(by_station.pop(place.pk), usual))
        for place in map(Place._make, visible)
        if place.pk in by_station
    ]
    found.sort(key=lambda pair: (-(pair[1].rate or 0), pair[0].code))
    lines = [
        Line(rank, place, served, [depot for depot in depots if depot.pk in served.by_depot])
        for rank, (place, served) in enumerate(found, start=1)
    ]
    elsewhere = Served(_by_depot(list(by_station.values())), usual) if by_station else None
    return Ranking(scope, lines, elsewhere, Served(usual, usual), depots)


def _by_depot(stations: list[dict[int, Sums]]) -> dict[int, Sums]:
    rows = defaultdict(list)
    for station in stations:
        for depot, row in station.items():
            rows[depot].append(row)
    return {depot: added(rows[depot]) for depot in rows}
