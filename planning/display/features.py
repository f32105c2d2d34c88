"""Which of the optional rules a plan was made under. Its pages and files show no others."""

from typing import NamedTuple

from planning.models import Snapshot
from planning.solver.rules.hours import has_limits


class Features(NamedTuple):
    hours: bool
    terminals: bool
    second_shifts: bool
    paid_waiting: bool


def features_of(snapshot: Snapshot) -> Features:
    tankers, depots = snapshot.problem.tankers.values(), snapshot.problem.depots.values()
    return Features(
        hours=any(map(has_limits, tankers)),
        terminals=any(t.loads_at for t in tankers) or any(depot.surcharge for depot in depots),
        second_shifts=bool(snapshot.row_ids.get("second_shifts")),
        paid_waiting=any(tanker.wait_cost for tanker in tankers),
    )
