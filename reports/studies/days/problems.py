"""A date's stored plans, under some changes, as problems to solve."""

import datetime
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields
from typing import NamedTuple

from planning import solver
from portal import company
from reports.studies.days.loading import load_day, plans_needed, require_codes
from reports.studies.days.model import Group, Json, StoredDay
from reports.studies.days.roads import travel_of
from reports.studies.days.supply import settle_supply
from reports.studies.days.transforms import apply_changes
from reports.studies.days.writing import document_of, settle_windows
from reports.studies.outcomes import RepricedProblem

TOO_LARGE = "fits_no_tanker"


class DayProblems(NamedTuple):
    problems: list[solver.Problem]  # one for each group of depots that is planned apart
    notes: list[str]


@company.read_once()
def day_problems(
    date: datetime.date,
    plan_ids: Iterable[int],
    changes: Sequence[Json],
    should_stop: Callable[[], bool] = lambda: False,
) -> DayProblems:
    """With no changes this is the baseline. Raises SolverError for a known cause."""
    require_codes(changes)
    day, problems = load_day(date, plans_needed(plan_ids, changes)), []
    for group, document in documents_of(day, changes, should_stop):
        problems.append(_repriced(solver.parse_problem(document), group))
    return DayProblems(problems, day.notes)


def documents_of(
    day: StoredDay, changes: Sequence[Json], should_stop: Callable[[], bool] = lambda: False
) -> Iterator[tuple[Group, Json]]:
    """Change the day, and yield each group's problem file."""
    apply_changes(day, changes)
    settle_supply(day)
    for group in day.groups:
        _go_on_unless(should_stop)
        settle_windows(group)
        document = document_of(group) | {"travel": travel_of(day, group)}
        _go_on_unless(should_stop)
        _split_outgrown(day, group, document)
        yield group, document


def _go_on_unless(should_stop: Callable[[], bool]) -> None:
    if should_stop():
        raise solver.StoppedError("The day was stopped before it was planned.")


def _split_outgrown(day: StoredDay, group: Group, document: Json) -> None:
    """A dispatcher would send an order that has outgrown every tanker in two loads."""
    before = {name: order.before_growth or {} for name, order in group.orders.items()}
    grown = [e for e in document["orders"] if before[e["id"]] and not e.get("may_split")]
    too_large = _too_large(document, grown)
    were = {e["id"] for e in _too_large(document, [e | before[e["id"]] for e in too_large])}
    outgrown = [entry for entry in too_large if entry["id"] not in were]
    for entry in outgrown:
        entry["may_split"] = True
    if outgrown:
        day.note("Orders that have outgrown every tanker that may serve them are split.")


def _too_large(document: Json, orders: list[Json]) -> list[Json]:
    if not orders:
        return []
    verdicts = solver.impossible_orders(solver.parse_problem(document | {"orders": orders}))
    return [e for e in orders if e["id"] in verdicts and verdicts[e["id"]].code == TOO_LARGE]


def _repriced(problem: solver.Problem, group: Group) -> solver.Problem:
    shifts = {name: order.price_shift for name, order in group.orders.items() if order.price_shift}
    if not shifts:
        return problem
    parts = {each.name: getattr(problem, each.name) for each in fields(problem)}
    return RepricedProblem(**parts, price_shifts=shifts)
