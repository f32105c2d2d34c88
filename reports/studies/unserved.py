"""Why a what-if's day left orders out, in words that many days can share."""

from collections.abc import Iterable

from planning import solver
from reports.models.studies import BASELINE, CHANGED

_SIDES = {BASELINE: "In the baseline", CHANGED: "With the change"}
_NOT_PLACED = "the search found no place for them, which more effort may do"
_CAUSES = {
    "no_tanker_allowed": "no tanker may serve them",
    "fits_no_tanker": "they fit no tanker that may serve them",
    "no_road": "no road leads there",
    "trip_too_long": "the trip is longer than a tanker may make",
    "window_unreachable": "no tanker can arrive before their windows close",
    "shift_too_short": "no tanker can be back before its shift ends",
    **dict.fromkeys(
        ("driving_limit", "duty_limit", "breaks_needed"), "the drivers' hours do not allow the trip"
    ),
    "depot_closed": "no place that has their fuel is open in time",
    "not_stocked": "no place where the tankers load has their products",
    **dict.fromkeys(("allocation_too_small", "allocation_used"), "an allocation runs out"),
    "fleet_full": "the tankers have no trip or time left",
}


def unserved_notes(key: str, planned: Iterable[tuple[solver.Problem, solver.Plan]]) -> list[str]:
    """`key` is the scenario's. A fleet on trial is expected to fall short, and gets no note."""
    if key not in _SIDES:
        return []
    causes = {
        _CAUSES.get(entry.code, _NOT_PLACED)
        for problem, plan in planned
        for entry in plan.unserved
        if not problem.orders[entry.order].is_optional
    }
    return [f"{_SIDES[key]}, some orders go unserved: {cause}." for cause in sorted(causes)]
