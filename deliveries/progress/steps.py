"""Lays a stored trip out as steps."""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from deliveries.models import Kind, Report
from deliveries.models.reports import AT_A_STOP
from deliveries.progress.matching import Match
from deliveries.progress.runs import Run, Step, litres_in
from deliveries.standing import precedence
from planning.models import Snapshot
from planning.plans.loads import Delivery, LoadedTrip
from planning.snapshots.snapshot import order_id
from planning.solver import Break
from planning.solver.rules.driving import leg_or_zero
from planning.solver.rules.tolerances import HOURS_ROUNDING


def run_of(match: Match, known: Collection[int]) -> Run:
    """`known` are the reports that the approved plan was made from."""
    snapshot = match.loaded.trip.plan.job.snapshot
    reports = sorted(match.reports, key=precedence)
    at_stops = {report.order_id: report for report in reports if report.kind in AT_A_STOP}
    last = {report.kind: report for report in reports}
    deliveries = match.loaded.deliveries
    if match.is_off_plan and (Kind.BROKEN in last or any(r.pk in known for r in reports)):
        # The plan has called it off, and given its other orders to others.
        deliveries = [each for each in deliveries if each.stop.order_id in at_stops]
    steps = list(_steps(match.loaded, _as_driven(deliveries, at_stops), snapshot))
    for step in steps[1:-1]:
        step.report = at_stops.get(step.stop.order_id) if step.stop else None
    steps[0].report, steps[-1].report = last.get(Kind.LOADED), last.get(Kind.BACK)
    fullest = max([match.loaded, *match.versions], key=lambda each: each.trip.litres)
    drops = [drop for delivery in fullest.deliveries for drop in delivery.drops]
    load = steps[0].report.litres if steps[0].report else litres_in(drops)
    names = {drop.product_id: drop.product_name for drop in drops}
    return Run(match.loaded, steps, reports, load, names, match.is_off_plan)


def _as_driven(deliveries: Sequence[Delivery], reports: dict[int | None, Report]) -> list[Delivery]:
    """Those with reports take each other's places, in the sequence that they were made."""
    made = [each for each in deliveries if each.stop.order_id in reports]
    in_turn = iter(sorted(made, key=lambda each: reports[each.stop.order_id].at))
    return [next(in_turn) if each.stop.order_id in reports else each for each in deliveries]


def _steps(
    loaded: LoadedTrip, deliveries: Sequence[Delivery], snapshot: Snapshot
) -> Iterator[Step]:
    trip, problem, codes = loaded.trip, snapshot.problem, snapshot.site_codes
    breaks = [Break(**entry) for entry in trip.breaks]
    ends = [trip.departure, *(stop.end for stop, _ in loaded.deliveries)]

    def reached_from(origin: int, step: Step) -> Step:
        since, until = step.planned_from, step.planned_start
        step.leg = leg_or_zero(problem, codes[origin], codes[step.site])[1]
        step.breaks = [b for b in breaks if since <= b.start + HOURS_ROUNDING < until]
        return step

    here = trip.loads_at_id or trip.depot_id
    times = trip.begins, trip.start, trip.start, trip.departure
    step = Step("loading", trip.loading_place, here, *times)
    step.minutes = problem.depots[codes[here]].loading_minutes
    yield reached_from(here if trip.sets_out is None else trip.depot_id, step)
    for stop, drops in deliveries:
        order = problem.orders[order_id(stop.order_id)]
        times = ends[stop.position - 1], stop.arrival, stop.start, stop.end
        step = Step("stop", str(stop), stop.station_id, *times, stop=stop, drops=drops)
        step.minutes, step.windows = order.service_minutes, order.windows
        yield reached_from(here, step)
        here = stop.station_id
    site, times = trip.ends_at_id or trip.depot_id, (ends[-1], trip.end, trip.end, trip.end)
    yield reached_from(here, Step("return", trip.ending_place, site, *times))


def join_runs(runs: Sequence[Run]) -> None:
    """A trip lists the breaks until the next one's loading, which is the step that they delay."""
    for before, run in pairwise(runs):
        end = before.trip.end - HOURS_ROUNDING
        run.loading.breaks += [Break(**b) for b in before.trip.breaks if b["start"] >= end]
        run.loading.planned_from = min(run.loading.planned_from, before.trip.end)
