"""A rule that a part of the solver has not heard of costs a claim, and never makes one false."""

import dataclasses
import math
from types import SimpleNamespace
from typing import get_args, get_type_hints

import pytest

from planning.solver import (
    CannotPlanError,
    Problem,
    explain_unserved,
    impossible_orders,
    proof,
    solve,
    two_phase,
)
from planning.solver.model.rule_table import FIELDS, Awareness, Rule, rules_used
from planning.solver.model.run import Run
from planning.solver.model.tanker_types import NO_PART_IN_LOADING, loading_key, tanker_types_of
from planning.solver.proof import awareness
from planning.solver.rules import reasons, standing
from tests.planning.solver.small_days import day, order, route, tanker

LOCKED = {
    "vehicle": "T1",
    "start": 0,
    "stops": [
        {
            "order": "O1",
            "start": 10,
            "drops": [{"compartment": 1, "product": "diesel", "litres": 9}],
        }
    ],
}


def records_within(hint):
    if dataclasses.is_dataclass(hint):
        yield hint
    for inner in (
        get_type_hints(hint).values() if dataclasses.is_dataclass(hint) else get_args(hint)
    ):
        yield from records_within(inner)


def with_new_field(record, value, default=0):
    """Return the record as it would be if its class had gained a field, `novelty`."""
    field = "novelty", object, dataclasses.field(default=default)
    cls = dataclasses.make_dataclass("Wider", [field], bases=(type(record),), frozen=True)
    stated = {each.name: getattr(record, each.name) for each in dataclasses.fields(record)}
    return cls(**stated, novelty=value)


def with_new_rule(problem, where="tankers", value=1):
    wider = {key: with_new_field(each, value) for key, each in getattr(problem, where).items()}
    return dataclasses.replace(problem, **{where: wider})


def forget(monkeypatch, module, name, rule, *, ignore=False):
    known = getattr(module, name)
    ignores = known.ignores | {rule} if ignore else known.ignores - {rule}
    monkeypatch.setattr(module, name, Awareness(known.knows - {rule}, ignores))


def test_every_field_of_a_problem_is_accounted_for():
    fields = {cls: {f.name for f in dataclasses.fields(cls)} for cls in records_within(Problem)}
    assert fields == {cls: set(table) for cls, table in FIELDS.items()}, "Bring FIELDS up to date."


def test_every_rule_comes_from_a_field():
    assert {rule for table in FIELDS.values() for rule in table.values()} == {*Rule, None}


@pytest.mark.parametrize(
    ("truck", "fields", "rule"),
    [
        ({"compartments": [{"litres": 9, "products": ["diesel"]}]}, {}, Rule.DEDICATED),
        ({"metered": False}, {}, Rule.NO_METER),
        ({"max_payload_kg": 9}, {}, Rule.PAYLOAD),
        ({"max_trips": 2}, {}, Rule.SEVERAL_TRIPS),
        ({"shift": [0, 9]}, {}, Rule.SHIFTS),
        ({"max_trip_km": 9}, {}, Rule.TRIP_LENGTH),
        ({}, {"vehicles": []}, Rule.ACCESS),
        ({}, {"priority": "low"}, Rule.PRIORITIES),
        ({}, {"may_split": True}, Rule.SPLITTING),
        ({}, {"window": [0, 9]}, Rule.WINDOWS),
    ],
)
def test_a_field_off_its_default_brings_in_its_rule(truck, fields, rule):
    problem = day([tanker("T0"), tanker(**truck)], [order("O1", "A", 9, **fields)])
    assert rules_used(problem) == {rule}


@pytest.mark.parametrize("where", ["products", "depots", "stations", "tankers", "orders"])
def test_a_field_that_no_table_has_is_a_rule_once_it_is_set(where):
    assert rules_used(with_new_rule(day(), where, 0)) == set()
    assert rules_used(with_new_rule(day(), where, 1)) == {"novelty"}


def test_a_new_field_is_seen_deep_inside_a_locked_trip():
    problem = day(orders=[order("O1", "A", 9)], locked_trips=[LOCKED])
    (trip,) = problem.locked_trips
    wider = dataclasses.replace(trip, stops=(with_new_field(trip.stops[0], 1),))
    assert rules_used(problem) == {Rule.LOCKS}
    assert "novelty" in rules_used(dataclasses.replace(problem, locked_trips=(wider,)))


def test_a_rule_that_loosens_cannot_be_ignored():
    with pytest.raises(ValueError, match="SPLITTING"):
        Awareness(knows=set(), ignores={Rule.SPLITTING})


def test_a_new_field_tells_tankers_apart_until_it_is_ruled_out():
    problem = day([tanker("T1"), tanker("T2", km_cost=2)])
    first, second = problem.tankers.values()
    assert loading_key(first) == loading_key(second)
    wider = with_new_field(first, 1)
    other = dataclasses.replace(wider, id="T2", novelty=2)
    assert loading_key(wider) != loading_key(other)
    assert (
        len(tanker_types_of(dataclasses.replace(problem, tankers={"T1": wider, "T2": other}))) == 2
    )
    assert {field.name for field in dataclasses.fields(first)} >= NO_PART_IN_LOADING


@pytest.mark.parametrize("litres", [{}, {"O1": 3000}, {"O1": 30_000}, {"O1": 6000, "O2": 6000}])
def test_auto_plans_a_day_with_an_unknown_rule_and_claims_nothing(litres):
    plain = day(orders=[order(name, "A", amount) for name, amount in litres.items()])
    known, unknown = (solve(p, iterations=400_000) for p in (plain, with_new_rule(plain)))
    assert known.optimal
    assert (unknown.cost, unknown.lower_bound, unknown.optimal) == (known.cost, None, False)
    assert [entry.code for entry in unknown.unserved] == ["not_placed"] * len(known.unserved)
    assert "fleet" not in {stage.key for stage in unknown.stages}


def test_two_phase_names_the_rule_that_it_does_not_know():
    problem = with_new_rule(day())
    assert (two_phase.suits(day(), math.inf), two_phase.suits(problem, math.inf)) == (True, False)
    with pytest.raises(CannotPlanError, match="cannot plan with novelty"):
        solve(problem, method="two-phase")


def test_an_order_stays_impossible_under_a_rule_that_only_the_other_reasons_lack(monkeypatch):
    orders = [order("O1", "A", 30_000), order("O2", "A", 9, window=[0, 99])]
    problem = day(orders=orders)
    assert "has time" in explain_unserved(problem, [])[1].reason
    forget(monkeypatch, reasons, "CROWDING", Rule.WINDOWS)
    huge, small = explain_unserved(problem, [])
    assert (huge.code, small.reason) == ("fits_no_tanker", "No place was found for this order.")
    assert impossible_orders(with_new_rule(problem)) == {}


def test_each_bound_stands_aside_by_itself(monkeypatch):
    """Two tankers are needed, since both trips are due at once. Only the proof can see that."""
    terms = {"max_trips": 2, "fixed_cost": 100, "shift": [0, 2400]}  # the LP's periods are long
    fleet = [tanker(name, [1000], **terms) for name in ("T1", "T2")]
    orders = [order(name, "A", 600, window=[10, 15]) for name in ("O1", "O2")]
    problem, routes = day(fleet, orders), [route("T1", "O1"), route("T2", "O2")]

    def claim():
        prover = proof.Prover(problem)
        prover.prove(routes, Run(iterations=1), 5)
        return prover.final_claim(routes)

    assert claim() == (240, True)
    bounds = [240]
    for part in ("PROOF", "LP", "Q_ROUTES", "RADIAL"):
        forget(monkeypatch, awareness, part, Rule.WINDOWS)
        bounds.append(claim().bound)
    assert bounds == sorted(set(bounds), reverse=True)
    forget(monkeypatch, awareness, "TRIVIAL", Rule.WINDOWS)
    assert claim() == (None, False)
    forget(monkeypatch, awareness, "RADIAL", Rule.WINDOWS, ignore=True)
    assert claim() == (bounds[-2], False)


def test_the_exhaustion_stands_aside(monkeypatch):
    problem = day(orders=[order(name, "A", 6000, window=[0, 99]) for name in ("O1", "O2")])
    assert proof.prove(problem, [route("T1", "O1")], Run(iterations=1), 5).proven
    forget(monkeypatch, awareness, "PROOF", Rule.WINDOWS)
    assert proof.prove(problem, [route("T1", "O1")], Run(iterations=1), 5) == proof.Proof(None)


def test_a_cost_that_only_the_evaluator_knows_is_never_called_optimal(monkeypatch):
    """The bounds ignore the rule and stay true, but no longer meet the plan's cost."""
    problem, routes = day(orders=[order("O1", "A", 9, window=[0, 99])]), [route("T1", "O1")]
    monkeypatch.setattr(standing, "evaluate", lambda *_: SimpleNamespace(cost=25.0))
    forget(monkeypatch, standing, "COST_BY_STOPS", Rule.WINDOWS)
    forget(monkeypatch, awareness, "PROOF", Rule.WINDOWS)
    found = proof.prove(problem, routes, Run(iterations=1), 5)
    assert (found.bound, found.proven) == (pytest.approx(20), False)
