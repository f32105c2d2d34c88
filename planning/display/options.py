"""The places that a picked-up order could go, or where a trip could load, cheapest first."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from planning.display.top_ups import chooses_litres
from planning.editing.draft import Draft
from planning.editing.forms import destination_value
from planning.editing.loading_places import LoadingChange
from planning.editing.moves import Destination, Move
from planning.editing.outcomes import Outcome
from planning.editing.stock_watching import MovedStock
from planning.plans.stock_warnings import StockWarning
from planning.solver.model import wording
from portal.figures import money


class Option(NamedTuple):
    value: str
    outcome: Outcome
    label: str
    detail: str = ""
    trip: str = ""  # its number; with the tanker, what the page narrows the list by
    tanker: str = ""
    leaves_unserved: bool = False
    warnings: Sequence[StockWarning] = ()


def options_for(move: Move, stock: MovedStock, *, new_trips_only: bool) -> dict[str, Any]:
    options = [
        Option(
            destination_value(destination),
            outcome,
            *_names(move, destination, outcome),
            trip=str(destination.trip or ""),
            tanker=destination.tanker or "",
            leaves_unserved=destination == Destination() and not move.asked.is_optional,
            warnings=stock.warnings(outcome),
        )
        for destination in move.destinations()
        if destination.tanker or destination.in_shares or not new_trips_only
        if not move.changes_nothing(outcome := move.to(destination))
    ]
    options.sort(key=lambda option: (option.leaves_unserved, option.outcome.change))
    return {"move": move} | _divided(move.draft, options)


def loading_options(change: LoadingChange) -> dict[str, Any]:
    options = []
    for depot in change.other_depots():
        outcome = change.to(depot)
        name = wording.site(change.draft.problem, depot)
        options.append(Option(depot, outcome, name, _loading_detail(change, outcome)))
    options.sort(key=lambda option: option.outcome.change)
    return {"loading": change} | _divided(change.draft, options)


def _loading_detail(change: LoadingChange, outcome: Outcome) -> str:
    if outcome.fault:
        return ""
    before, after = change.draft.trips_of(change.tanker.id), outcome.days[change.tanker.id]
    km = sum(after[number].km - trip.km for number, trip in before.items())
    trip = after[change.number]
    fuel = trip.costs.surcharge - before[change.number].costs.surcharge
    parts = [f"Loading at {wording.time(change.draft.problem, trip.start)}"]
    if round(km, 1):
        parts.append(f"{wording.km(abs(km))} {'more' if km > 0 else 'less'}")
    if round(fuel, 2):
        parts.append(f"fuel {money(abs(fuel))} {'dearer' if fuel > 0 else 'cheaper'}")
    return " · ".join(parts)


def _divided(draft: Draft, options: list[Option]) -> dict[str, Any]:
    return {
        "chooses_litres": chooses_litres(draft.problem),
        "possible": [option for option in options if not option.outcome.fault],
        "ruled_out": [option for option in options if option.outcome.fault],
    }


def _names(move: Move, destination: Destination, outcome: Outcome) -> tuple[str, str]:
    """Return a name for the place, and a line of detail."""
    if destination.in_shares:
        return "New trips, in shares", wording.listing(outcome.days)
    depot = move.depot_chosen(destination, outcome)
    if destination.tanker is not None:
        return f"New trip on {destination.tanker}", depot and f"Loads at {depot}"
    if destination.trip is None:
        return "Out of the plan", "Every part of the split order" if move.holders[1:] else ""
    tanker = move.draft.trips[destination.trip].tanker
    stops = () if outcome.fault else outcome.days[tanker][destination.trip].stops
    stations = " → ".join(wording.station_of(move.draft.problem, stop.order) for stop in stops)
    if destination.position:
        return f"Stop {destination.position} of this trip", stations
    detail = f"{stations} · would load at {depot}" if depot else stations
    return f"Trip {destination.trip}, tanker {tanker}", detail
