"""Restates one plan as the ledger's rows."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from planning import solver
from planning.models import Plan, Stop, Trip
from planning.models.plans import COST_FIELDS
from planning.plans.storing import read_solution
from reports.ledger.hindrances import hindrances
from reports.ledger.sharing import WORK, share_shift
from reports.ledger.sums import as_units
from reports.models import IdleDay, StopShare, TankerDay

AMOUNTS = ("litres", "km", *WORK, "waiting_minutes", "cost", *COST_FIELDS)
Shift = list[tuple[Trip, solver.Trip]]  # each trip as it is stored, and as the solver has it


def entries_of(plan: Plan) -> tuple[list[TankerDay], list[StopShare]]:
    """Return them unsaved. The costs are the stored trips', so they never differ from History's."""
    shifts: dict[int, dict[int, Shift]] = defaultdict(lambda: defaultdict(list))
    trips = zip(plan.trips.all(), read_solution(plan).trips, strict=True)
    for row, trip in sorted(trips, key=lambda pair: pair[0].start):
        shifts[row.tanker_id][row.shift].append((row, trip))
    stops: dict[int, list[Stop]] = defaultdict(list)
    for stop in Stop.objects.filter(trip__plan=plan).only("trip", "station"):
        stops[stop.trip_id].append(stop)
    days, shares = [], []
    for own in shifts.values():
        of_tanker = [share for shift in own.values() for share in _shares(plan, shift, stops)]
        days.append(_tanker_day(plan, list(own.values()), of_tanker))
        shares += of_tanker
    return days, shares


def idle_days_of(plan: Plan, used: Collection[int]) -> list[IdleDay]:
    snapshot = plan.job.snapshot
    homes = {
        snapshot.row_ids["tankers"][tanker.id]: snapshot.row_ids["sites"][tanker.depot]
        for tanker in snapshot.problem.tankers.values()
    }
    return [
        IdleDay(plan=plan, date=plan.date, depot_id=depot, tanker_id=tanker)
        for tanker, depot in homes.items()
        if tanker not in used
    ]


def _shares(plan: Plan, shift: Shift, stops: dict[int, list[Stop]]) -> Iterator[StopShare]:
    problem = plan.job.snapshot.problem
    costs = [{name: as_units(getattr(row, name)) for name in COST_FIELDS} for row, _ in shift]
    shared = share_shift(problem, [trip for _, trip in shift], costs)
    for (row, trip), shares in zip(shift, shared, strict=True):
        for stop, share, faced in zip(
            stops[row.pk], shares, hindrances(problem, trip), strict=True
        ):
            yield StopShare(
                **_whose(plan, row), stop_id=stop.pk, station_id=stop.station_id, **share, **faced
            )


def _tanker_day(plan: Plan, shifts: list[Shift], shares: list[StopShare]) -> TankerDay:
    rows = [row for shift in shifts for row, _ in shift]
    amounts = {name: sum(getattr(share, name) for share in shares) for name in AMOUNTS}
    breaks = sum(pause["minutes"] for row in rows for pause in row.breaks)
    return TankerDay(
        **_whose(plan, rows[0]),
        **amounts,
        shifts=len(shifts),
        trips=len(rows),
        stops=len(shares),
        capacity=sum(row.capacity for row in rows),
        break_minutes=min(breaks, amounts["waiting_minutes"]),
    )


def _whose(plan: Plan, trip: Trip) -> dict[str, object]:
    return {"plan": plan, "date": plan.date, "depot_id": trip.depot_id, "tanker_id": trip.tanker_id}
