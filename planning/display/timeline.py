"""Each tanker's day along a time axis. Bars carry real minutes; css/timeline.css scales them."""

import math
from collections.abc import Iterator
from html import escape
from typing import NamedTuple

from django.utils.safestring import SafeString

from planning.display.spells import Spell
from planning.display.steps import SHORTEST_WAIT_MINUTES
from planning.display.stops import window_of, window_text
from planning.display.times import PlanTimes
from planning.models import Stop, Trip
from planning.solver import Problem

MOST_TICKS = 12

Bar = tuple[str, float, float, str, str]  # classes, from, to, title, label


class Axis(NamedTuple):
    start: int
    end: int
    step: int
    ticks: list[tuple[int, str]]
    clock_changes: list[float]


def axis_of(times: PlanTimes, first: float, last: float) -> Axis:
    start = int(first // 60) * 60
    hours = max(math.ceil((last - start) / 60), 1)
    end, step = start + hours * 60, math.ceil(hours / MOST_TICKS) * 60
    ticks = [(at, times.at(at)) for at in range(start, end, step)]
    return Axis(start, end, step, ticks, [at for at, _ in times.clock.changes if start < at < end])


def draw_trip(problem: Problem, trip: Trip, spells: list[Spell], times: PlanTimes) -> SafeString:
    lead = str(trip)
    bars = (
        f'<i class="{kind}" style="--from:{start:.1f};--to:{end:.1f}" '
        f'title="{lead}: {escape(title)}">{label}</i>'
        for kind, start, end, title, label in _bars(problem, trip, spells, times)
    )
    return SafeString("".join(bars))


def _bars(problem: Problem, trip: Trip, spells: list[Spell], times: PlanTimes) -> Iterator[Bar]:
    for spell in spells:
        if spell.kind == "waiting" and spell.minutes < SHORTEST_WAIT_MINUTES:
            continue
        title = f"{spell.kind} {spell.where}, {times.span(spell.start, spell.end)}"
        label = f"#{trip.number}" if spell.kind == "loading" else ""
        yield (
            spell.kind,
            spell.start,
            spell.end,
            title,
            str(spell.stop.position) if spell.stop else label,
        )
        if spell.stop:
            yield from _window(problem, trip, spell.stop, times)


def _window(problem: Problem, trip: Trip, stop: Stop, times: PlanTimes) -> Iterator[Bar]:
    opens, closes = window_of(problem, stop)
    if opens > trip.end or closes < trip.start:  # a begun trip may have missed it altogether
        return
    if opens > trip.start or closes < trip.end:
        # Cut to the trip, and in lanes by turns, so that windows do not hide each other.
        cut = " cut-start" * (opens < trip.start) + " cut-end" * (closes > trip.end)
        title = f"window {window_text(problem, stop, times)} at {stop}"
        kind = f"window lane-{stop.position % 3}{cut}"
        yield kind, max(opens, trip.start), min(closes, trip.end), title, ""
