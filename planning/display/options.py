"""The places that a picked-up order could go, cheapest first."""

from typing import Any, NamedTuple

from planning.editing.forms import OUT, destination_value
from planning.editing.moves import Destination, Move, Outcome
from planning.solver.model import wording


class Option(NamedTuple):
    value: str
    outcome: Outcome
    label: str
    detail: str = ""


def options_for(move: Move, *, new_trips_only: bool) -> dict[str, Any]:
    options = [
        Option(destination_value(destination), outcome, *_names(move, destination, outcome))
        for destination in move.destinations()
        if destination.tanker or destination.in_shares or not new_trips_only
        if not move.changes_nothing(outcome := move.to(destination))
    ]
    options.sort(key=lambda option: (option.value == OUT, option.outcome.cost_change))
    return {
        "move": move,
        "possible": [option for option in options if not option.outcome.fault],
        "ruled_out": [option for option in options if option.outcome.fault],
    }


def _names(move: Move, destination: Destination, outcome: Outcome) -> tuple[str, str]:
    """Return a name for the place, and a line of detail."""
    if destination.in_shares:
        return "New trips, in shares", wording.listing(outcome.days)
    if destination.tanker is not None:
        return f"New trip on {destination.tanker}", ""
    if destination.trip is None:
        return "Out of the plan", "Every part of the split order" if move.holders[1:] else ""
    tanker = move.draft.trips[destination.trip].tanker
    stops = outcome.days[tanker][destination.trip].stops
    stations = " → ".join(wording.station_of(move.draft.problem, stop.order) for stop in stops)
    if destination.position:
        return f"Stop {destination.position} of this trip", stations
    return f"Trip {destination.trip}, tanker {tanker}", stations
