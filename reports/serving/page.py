"""The ranking, laid out for its page and its map."""

from typing import Any, NamedTuple

from django.conf import settings
from django.template.defaultfilters import pluralize
from django.urls import reverse

from portal.figures import grouped, litres, money
from reports.pages import query_string
from reports.quantities import signed
from reports.serving import table
from reports.serving.bands import BANDS, band_of
from reports.serving.ranking import Line, Ranking
from reports.serving.reasons import DEAR_PERCENT
from reports.serving.served import Served


class Card(NamedTuple):
    label: str
    value: str
    unit: str
    note: str


def volume(served: Served) -> str:
    return f"{litres(served.litres)} in {served.visits:,} visit{pluralize(served.visits)}"


class RankingPage:
    def __init__(self, ranking: Ranking, sort: str, search: str, page: str | None) -> None:
        self.ranking, self.currency = ranking, ranking.scope.currency
        self.headings = table.headings(sort, self.currency)
        self.found = table.in_order(table.matching(ranking.lines, search), sort)
        self.paged = table.page_of(self.found, page)
        self.placed = [line for line in self.found if line.station.lat is not None]
        self.unplaced = len(self.found) - len(self.placed)
        self.keeps_all = page if page == table.ALL else None
        self.bands = BANDS
        self.path = reverse("report-stations")
        self.query = query_string(ranking.scope)

    def link(self, line: Line) -> str:
        return reverse("report-station", args=[line.station.pk]) + self.query

    def cards(self) -> list[Card]:
        ranking, total, lines = self.ranking, self.ranking.total, self.ranking.lines
        spread = ""
        if len(lines) > 1:
            spread = f"from {money(lines[-1].served.rate)} to {money(lines[0].served.rate)}"
        dear = f"{DEAR_PERCENT}% or more above the usual rate"
        above = grouped(ranking.dear_above_usual)
        return [
            Card("Planned cost", money(total.cost), self.currency, volume(total)),
            Card("Per 1,000 L", money(total.rate), self.currency, spread),
            Card("Dear stations", grouped(len(ranking.dear)), f"of {len(lines):,}", dear),
            Card("Their cost above usual", above, self.currency, "for the same litres"),
        ]

    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "line": line,
                "url": self.link(line),
                "band": band_of(line.served),
                "cells": table.cells(line.served),
                "about": self._about(line),
            }
            for line in self.paged
        ]

    def _about(self, line: Line) -> str:
        facts = (
            line.station.name and line.station.code,
            len(self.ranking.depots) > 1 and line.depot_names,
            self.placed and line.station.lat is None and "not on the map",
        )
        return " · ".join(str(fact) for fact in facts if fact)

    def worst_link(self) -> str:
        worst = self.ranking.most_above_usual
        return self.link(worst) if worst else ""

    def elsewhere_cells(self) -> list[str]:
        return table.cells(self.ranking.elsewhere) if self.ranking.elsewhere else []

    def total_cells(self) -> list[str]:
        """The whole is the usual, so it is not compared."""
        cells = zip(table.COLUMNS, table.cells(self.ranking.total), strict=True)
        return ["" if column.key in ("percent", "above") else cell for column, cell in cells]

    def map(self) -> dict[str, Any]:
        return {
            "tiles": settings.TILE_URL,
            "attribution": settings.TILE_ATTRIBUTION,
            "path": self.path,
            "query": self.query,
            "depots": [
                {"name": depot.label, "at": [depot.lat, depot.lon]}
                for depot in self.ranking.depots
                if depot.lat is not None
            ],
            "stations": [
                self._point(place, line)
                for place, line in enumerate(self.found)
                if line.station.lat is not None
            ],
        }

    def _point(self, place: int, line: Line) -> dict[str, Any]:
        station, served = line.station, line.served
        against = signed(served.percent_above, 0, "% against the usual")
        return {
            "id": station.pk,
            "name": station.label,
            "rank": line.rank,
            "page": place // self.paged.paginator.per_page + 1,
            "at": [station.lat, station.lon],
            "band": band_of(served).key,
            "dear": line.is_dear,
            "litres": served.litres,
            "facts": [
                f"{money(served.rate)} {self.currency} per 1,000 L",
                against,
                volume(served),
            ],
            "why": line.why,
        }
