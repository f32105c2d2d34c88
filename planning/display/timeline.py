"""Each tanker's day along a time axis. Bars carry minutes; css/timeline.css scales them."""

import math
from collections.abc import Iterator
from html import escape
from typing import NamedTuple

from django.db.models import Max, Min
from django.utils.safestring import SafeString

from planning.display.stops import window_of, window_text
from planning.models import Plan
from planning.plans.loads import LoadedTrip
from planning.solver import Problem
from portal.clock import format_clock, format_span

MOST_TICKS = 12
SHORTEST_WAIT_MINUTES = 0.5

Bar = tuple[str, float, float, str, str]  # classes, from, to, title, label


class Axis(NamedTuple):
    start: int
    end: int
    step: int

    @property
    def ticks(self) -> list[tuple[int, str]]:
        return [(at, format_clock(at)) for at in range(self.start, self.end, self.step)]


def axis_of(plan: Plan) -> Axis:
    span = plan.trips.aggregate(first=Min("start", default=0.0), last=Max("end", default=0.0))
    start = int(span["first"] // 60) * 60
    hours = max(math.ceil((span["last"] - start) / 60), 1)
    return Axis(start, start + hours * 60, math.ceil(hours / MOST_TICKS) * 60)


def draw_trip(problem: Problem, loaded: LoadedTrip) -> SafeString:
    lead = str(loaded.trip)
    bars = (
        f'<i class="{kind}" style="--from:{start:.1f};--to:{end:.1f}" '
        f'title="{lead}: {escape(title)}">{label}</i>'
        for kind, start, end, title, label in _bars(problem, loaded)
    )
    return SafeString("".join(bars))


def _bars(problem: Problem, loaded: LoadedTrip) -> Iterator[Bar]:
    trip = loaded.trip
    yield _spell("loading", trip.start, trip.departure, f"at {trip.depot_name}", f"#{trip.number}")
    left_at = trip.departure
    for stop, _ in loaded.deliveries:
        yield _spell("driving", left_at, stop.arrival, f"to {stop}")
        if stop.start - stop.arrival > SHORTEST_WAIT_MINUTES:
            yield _spell("waiting", stop.arrival, stop.start, f"at {stop}")
        yield _spell("unloading", stop.start, stop.end, f"at {stop}", str(stop.position))
        opens, closes = window_of(problem, stop)
        if opens > trip.start or closes < trip.end:
            # Cut to the trip, and in lanes by turns, so that windows do not hide each other.
            cut = " cut-start" * (opens < trip.start) + " cut-end" * (closes > trip.end)
            title = f"window {window_text(problem, stop)} at {stop}"
            kind = f"window lane-{stop.position % 3}{cut}"
            yield kind, max(opens, trip.start), min(closes, trip.end), title, ""
        left_at = stop.end
    yield _spell("driving", left_at, trip.end, f"to {trip.depot_name}")


def _spell(kind: str, start: float, end: float, where: str, label: str = "") -> Bar:
    return kind, start, end, f"{kind} {where}, {format_span(start, end)}", label
