"""A trip in sequence, as the trip list and the driver's sheet tell it."""

from typing import NamedTuple

from planning.display.spells import Spell
from planning.display.stops import goes_no_further
from planning.display.times import PlanTimes
from planning.models import Stop, Trip
from planning.solver.model.wording import duration
from planning.solver.rules.tolerances import HOURS_ROUNDING

SHORTEST_WAIT_MINUTES = 1


class Step(NamedTuple):
    kind: str  # set-out, loading, stop, waiting, break or end
    time: str
    what: str = ""
    where: str = ""
    stop: Stop | None = None


def steps_of(trip: Trip, spells: list[Spell], times: PlanTimes) -> list[Step]:
    last_stop = max(place for place, spell in enumerate(spells) if spell.stop)
    arrived = sum(
        place <= last_stop or spell.start < trip.end - HOURS_ROUNDING
        for place, spell in enumerate(spells)
    )
    end = f"{'On' if trip.ends_at_id else 'Back'} to {trip.ending_place}"
    if (last := spells[last_stop].stop) and goes_no_further(trip, last):
        end = f"Ends at {last}"
    steps = [
        *(_step(spell, times) for spell in spells[:arrived]),
        Step("end", times.at(trip.end), end),
        *(_step(spell, times) for spell in spells[arrived:]),
    ]
    if trip.sets_out is not None:
        steps.insert(0, Step("set-out", times.at(trip.sets_out), f"Set out from {trip.depot_name}"))
    return [step for step in steps if step]


def _step(spell: Spell, times: PlanTimes) -> Step | None:
    if spell.stop:
        return Step("stop", times.at(spell.start), stop=spell.stop)
    if spell.kind == "loading":
        return Step("loading", times.at(spell.start), f"Load at {spell.place}")
    if spell.kind == "break" or (
        spell.kind == "waiting" and spell.minutes >= SHORTEST_WAIT_MINUTES
    ):
        what = f"{'Break of' if spell.kind == 'break' else 'Wait'} {duration(spell.minutes)}"
        return Step(spell.kind, times.span(spell.start, spell.end), what, spell.where)
    return None
