"""What a stored trip's tanker is doing at each moment, and where."""

from collections.abc import Iterator
from typing import NamedTuple

from planning.models import Stop
from planning.plans.loads import LoadedTrip
from planning.solver import Break
from planning.solver.rules.tolerances import HOURS_ROUNDING


class Spell(NamedTuple):
    kind: str  # driving, loading, unloading, waiting or break
    start: float
    end: float
    place: str  # for a drive, or a break on the road, where it leads
    origin: str = ""  # only for a break on the road
    stop: Stop | None = None  # only for unloading

    @property
    def minutes(self) -> float:
        return self.end - self.start

    @property
    def where(self) -> str:
        if self.origin:
            return f"on the road between {self.origin} and {self.place}"
        return f"{'to' if self.kind == 'driving' else 'at'} {self.place}"


def spells_of(loaded: LoadedTrip, next_loading: float | None) -> list[Spell]:
    """Return them in order, with no gaps, up to the tanker's next loading if it has one."""
    trip = loaded.trip
    breaks = [Break(**entry) for entry in trip.breaks]
    reached = trip.start
    for pause in reversed(breaks):  # it sets out just in time, so only breaks follow its arrival
        if abs(pause.end - reached) <= HOURS_ROUNDING:
            reached = pause.start
    here, left = trip.loading_place, trip.departure
    spells = list(_leg(trip.depot_name, here, trip.begins, reached, trip.start, breaks))
    spells.append(Spell("loading", trip.start, left, here))
    for stop, _ in loaded.deliveries:
        spells += _leg(here, str(stop), left, stop.arrival, stop.start, breaks)
        here, left = str(stop), stop.end
        spells.append(Spell("unloading", stop.start, left, here, stop=stop))
    until = trip.end if next_loading is None else next_loading
    return [*spells, *_leg(here, trip.ending_place, left, trip.end, until, breaks)]


def _leg(
    origin: str, destination: str, left: float, arrival: float, until: float, breaks: list[Break]
) -> Iterator[Spell]:
    """Follow the tanker from one piece of work to the next, taking its breaks off the list."""

    def moving_on(start: float, end: float) -> Iterator[Spell]:
        driving = "driving", start, min(end, arrival)
        for kind, since, to in (driving, ("waiting", max(start, arrival), end)):
            if to - since > HOURS_ROUNDING:
                yield Spell(kind, since, to, destination)

    clock, has_moved = left, False
    while breaks and breaks[0].start < until - HOURS_ROUNDING:
        pause = breaks.pop(0)
        yield from moving_on(clock, pause.start)
        has_moved |= pause.start - clock > HOURS_ROUNDING
        if pause.start >= arrival - HOURS_ROUNDING:
            yield Spell("break", pause.start, pause.end, destination)
        elif has_moved:
            yield Spell("break", pause.start, pause.end, destination, origin)
        else:
            yield Spell("break", pause.start, pause.end, origin)
        clock = pause.end
    yield from moving_on(clock, until)
