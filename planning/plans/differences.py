"""How trips differ from those of the plan before, in a driver's words."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from planning.display.times import PlanTimes
from planning.models import Trip
from planning.plans.loads import LoadedTrip
from planning.solver.model.wording import listing

NOTICEABLE_MINUTES = 10  # a sheet whose times move by less is still good


class TripChange(NamedTuple):
    kind: str  # new, cancelled, changed, retimed, or cut for one that had left
    trip: Trip  # as it now is; if cancelled, as it was
    text: str

    @property
    def needs_sheets(self) -> bool:
        return self.kind in ("new", "changed", "retimed")


def trip_changes(before: Sequence[LoadedTrip], after: Sequence[LoadedTrip]) -> list[TripChange]:
    """A trip is known by its tanker and its number."""
    old, new = ({_identity(each.trip): each for each in side} for side in (before, after))
    changes = [
        TripChange("cancelled", each.trip, f"{each.trip} is cancelled.")
        for identity, each in old.items()
        if identity not in new
    ]
    for identity, each in new.items():
        trip = each.trip
        if identity in old:
            changes += _change(old[identity], each)
        elif not trip.begun:
            loads = f"{PlanTimes(trip.plan).at(trip.start)} at {trip.loading_place}"
            text = f"{trip} is new: it loads at {loads}, for {_stations(each)}."
            changes.append(TripChange("new", trip, text))
    return sorted(changes, key=lambda change: change.trip.number)


def _identity(trip: Trip) -> tuple[int, int, int]:
    return trip.tanker_id, trip.shift, trip.number


def _stations(loaded: LoadedTrip) -> str:
    return listing(dict.fromkeys(str(stop) for stop, _ in loaded.deliveries))


def _change(old: LoadedTrip, new: LoadedTrip) -> Iterator[TripChange]:
    trip, was = new.trip, old.trip
    before, after = ({stop.order_id: str(stop) for stop, _ in e.deliveries} for e in (old, new))
    lost = [name for order, name in before.items() if order not in after]
    gained = [name for order, name in after.items() if order not in before]
    parts = [f"no longer stops at {listing(lost)}"] if lost else []
    if gained and not trip.begun:
        parts.append(f"now stops at {listing(gained)}")
    if not trip.begun and not parts and list(before) != list(after):
        parts.append(f"has its stops in another sequence: {_stations(new)}")
    if not trip.begun and not parts and _drops(old) != _drops(new):
        parts.append("is loaded differently")
    if trip.loads_at_id != was.loads_at_id:
        parts.append(f"now loads at {trip.loading_place}")
    if trip.ends_at_id != was.ends_at_id:
        parts.append(f"now goes on to {trip.ending_place}")
    kind = "cut" if trip.begun else "changed" if parts else "retimed"
    if not trip.begun:
        parts += _retiming(old, new, is_all=not parts)
    if parts:
        yield TripChange(kind, trip, f"{trip} {listing(parts)}.")


def _drops(loaded: LoadedTrip) -> list[list[tuple[int, int, int]]]:
    return [
        sorted((drop.compartment, drop.product_id, drop.litres) for drop in drops)
        for _, drops in loaded.deliveries
    ]


def _retiming(old: LoadedTrip, new: LoadedTrip, *, is_all: bool) -> Iterator[str]:
    times = PlanTimes(new.trip.plan)
    if abs(new.trip.start - old.trip.start) >= NOTICEABLE_MINUTES:
        yield f"now loads at {times.at(new.trip.start)}, not {times.at(old.trip.start)}"
    elif is_all and not _agree(*(_moments(each) for each in (old, new))):
        yield "has other times for its stops or breaks"


def _moments(loaded: LoadedTrip) -> list[float]:
    stops = (stop.start for stop, _ in loaded.deliveries)
    return [*stops, *(pause["start"] for pause in loaded.trip.breaks)]


def _agree(one: list[float], other: list[float]) -> bool:
    pairs = zip(one, other, strict=False)
    return len(one) == len(other) and all(abs(a - b) < NOTICEABLE_MINUTES for a, b in pairs)
