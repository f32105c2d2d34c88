"""Each trip as the plan page shows it.

Text is made here, as filters on thousands of figures would take most of a page's time.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from typing import Any

from django.urls import reverse
from django.utils.safestring import SafeString

from planning.display.days import TankerDay
from planning.display.features import Features
from planning.display.roads import way_of
from planning.display.steps import Step, steps_of
from planning.display.stops import goes_no_further, is_share, window_text
from planning.display.tanker import draw_tanker, product_class
from planning.display.timeline import draw_trip
from planning.display.times import PlanTimes
from planning.display.top_ups import TopUps
from planning.models import Drop, Snapshot, Stop, Trip
from planning.plans.loads import LoadedTrip
from planning.plans.stock_warnings import StockWarning
from portal import figures
from portal.templatetags.portal import icon

TRIP_COLOURS = 12
STEP_ICONS = {
    "set-out": "truck",
    "loading": "droplet",
    "waiting": "dots",
    "break": "clock",
    "end": "arrow-right",
}


@dataclass(frozen=True)
class TripCards:
    snapshot: Snapshot
    times: PlanTimes
    features: Features
    top_ups: TopUps
    stock_warnings: Mapping[int | None, Sequence[StockWarning]]  # by stop id
    may_edit: bool

    def of(self, day: TankerDay) -> list[dict[str, Any]]:
        return [self._card(day, loaded) for loaded in day.trips]

    def _card(self, day: TankerDay, loaded: LoadedTrip) -> dict[str, Any]:
        trip, spells = loaded.trip, day.spells[loaded.trip.number]
        facts = figures.km(trip.km), f"{trip.fill_percent:.0f}% full", figures.money(trip.cost)
        sheet, drops = (trip.plan_id, trip.number), dict(loaded.deliveries)
        movable = self.may_edit and not (trip.locked or trip.number in self.snapshot.locked_numbers)
        way, last = way_of(self.snapshot, trip), loaded.deliveries[-1].stop
        is_cut_short = goes_no_further(trip, last)
        return {
            "number": str(trip.number),
            "colour": f"colour-{trip.number % TRIP_COLOURS}",
            "tanker": day.label,
            "cells": self._cells(day, loaded),
            "locked": trip.locked,
            "begun": trip.begun,
            "risk": self._risk(loaded),
            "movable": movable,
            "may_load_elsewhere": movable and len(day.vehicle.loading_depots) > 1,
            "way": way._replace(ends_at="") if is_cut_short else way,
            "facts": " · ".join([self.times.span(trip.begins, trip.end), *facts]),
            "loading_sheet": reverse("trip-loading-sheet", args=sheet),
            "driver_sheet": reverse("trip-driver-sheet", args=sheet),
            "drawing": draw_tanker(loaded.loads),
            "bars": draw_trip(self.snapshot.problem, trip, spells, self.times),
            "steps": [
                self._stop(step.stop, drops[step.stop])
                if step.stop
                else step._asdict() | {"icon": self._icons[step.kind]}
                for step in steps_of(trip, spells, self.times)
                if self._is_news(trip, step) or (is_cut_short and step.kind == "end")
            ],
        }

    @cached_property
    def _icons(self) -> dict[str, str]:
        return {kind: icon(name) for kind, name in STEP_ICONS.items()}

    def _cells(self, day: TankerDay, loaded: LoadedTrip) -> SafeString:
        """The row's cells from the tanker to the cost."""
        trip = loaded.trip
        cells = {
            "tanker": day.label,
            "times": self.times.span(trip.begins, trip.end),
            "stations": ", ".join(str(stop) for stop, _ in loaded.deliveries),
            "figure litres": figures.grouped(trip.litres),
            "figure fill": f"{trip.fill_percent:.0f}%",
            "figure km": figures.grouped(trip.km),
            "figure cost": figures.money(trip.cost),
        }
        parts = (f'<div class="{k}" role="cell">{escape(text)}</div>' for k, text in cells.items())
        return SafeString("".join(parts))

    def _risk(self, loaded: LoadedTrip) -> str:
        stops = (stop.pk for stop, _ in loaded.deliveries)
        own = [each.is_expected for pk in stops for each in self.stock_warnings.get(pk, ())]
        return "expected" if any(own) else "possible" if own else ""

    def _is_news(self, trip: Trip, step: Step) -> bool:
        """Loading at home and coming back to it go without saying."""
        if step.kind == "end":
            return trip.ends_at_id is not None
        return step.kind != "loading" or self.features.terminals

    def _stop(self, stop: Stop, drops: list[Drop]) -> dict[str, Any]:
        problem = self.snapshot.problem
        window = window_text(problem, stop, self.times)
        notes = [
            stop.station_name and stop.station_code,
            is_share(problem, stop) and "part of a split order",
            window and f"window {window}",
            self.top_ups.note(stop),
        ]
        return {
            "kind": "stop",
            "order": str(stop.order_id),
            "position": str(stop.position),
            "code": stop.station_code,
            "name": str(stop),
            "time": self.times.at(stop.start),
            "notes": " · ".join(note for note in notes if note),
            "top_up": figures.litres(self.top_ups.by_stop.get(stop.pk)),
            "optional": self.top_ups.is_optional(stop),
            "reason": self.top_ups.reasons.get(stop.order_id, ""),
            "warnings": self.stock_warnings.get(stop.pk, ()),
            "drops": SafeString(" ".join(map(_drop, drops))),
        }


def _drop(drop: Drop) -> str:
    text = f"{escape(drop.product_name)} {figures.litres(drop.litres)} from {drop.compartment}"
    return f'<span class="{product_class(drop.product_id)}">{text}</span>'
