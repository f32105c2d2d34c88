import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planning.solver import Drop, Route, Visit, evaluate
from planning.solver.proof.loads import LoadMemo, fits
from planning.solver.rules.faults import load_faults
from planning.solver.rules.loading import can_load, delivered, load, must_split
from tests.planning.solver.brute_force import loadable
from tests.planning.solver.small_days import day, examples, order, tanker

PRODUCTS = ["diesel", "petrol"]
compartments = st.lists(
    st.fixed_dictionaries(
        {"litres": st.integers(1, 9)},
        optional={"products": st.lists(st.sampled_from(PRODUCTS), min_size=1, unique=True)},
    ),
    min_size=2,
    max_size=6,
)
stops = st.lists(
    st.dictionaries(st.sampled_from(PRODUCTS), st.integers(1, 8), min_size=1),
    min_size=1,
    max_size=3,
)


@given(compartments, st.booleans(), stops)
@examples(400)
def test_the_evaluator_and_the_proof_load_as_brute_force_does(compartments, metered, stops):
    orders = [order(f"O{n}", "A", **litres) for n, litres in enumerate(stops)]
    problem = day([tanker(compartments=compartments, metered=metered)], orders)
    truck = problem.tankers["T1"]
    expected = loadable(truck, stops)
    assert can_load(problem, truck, stops) == expected

    rows = np.array([[s.get(p, 0) for p in PRODUCTS] for s in stops])
    loads = LoadMemo([truck], PRODUCTS, rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("planning.solver.proof.loads.REMEMBERED", 1)  # so that all loads collide
        for count in (len(stops), len(stops), 1, len(stops)):
            assert fits(loads, 0, np.arange(count), count) == loadable(truck, stops[:count])

    evaluation = evaluate(problem, [Route("T1", tuple(map(Visit, problem.orders)))])
    assert (not evaluation.faults) == expected
    if expected:
        assert not list(load_faults(problem, evaluation.trips[0]))
        assert [delivered(stop.drops) for stop in evaluation.trips[0].stops] == stops


def test_twelve_compartments_are_filled_to_the_brim_where_greedy_filling_fails():
    sizes = [2000 + 101 * n * n for n in range(12)]
    litres = {"diesel": sum(sizes[::2]), "petrol": sum(sizes[1::2])}
    truck = day([tanker(compartments=sizes)]).tankers["T1"]
    (drops,) = load(truck, [litres])
    assert [drop.litres for drop in drops] == sizes
    assert delivered(drops) == litres
    assert load(truck, [{"diesel": litres["diesel"] + 1, "petrol": litres["petrol"] - 1}]) is None


def test_a_meter_lets_stops_share_a_compartment():
    shares = [{"diesel": 3000}, {"diesel": 2000}]
    problem = day([tanker("T1", [6000]), tanker("T2", [6000], metered=False)])
    assert load(problem.tankers["T1"], shares) == (
        (Drop(1, "diesel", 3000),),
        (Drop(1, "diesel", 2000),),
    )
    assert load(problem.tankers["T2"], shares) is None


def test_payload_counts_each_products_density():
    problem = day([tanker(max_payload_kg=4440)])
    assert can_load(problem, problem.tankers["T1"], [{"petrol": 6000}])
    assert not can_load(problem, problem.tankers["T1"], [{"diesel": 6000}])


def test_only_an_order_that_fits_no_allowed_tanker_is_split():
    orders = [
        order("fits", "A", 9000, may_split=True),
        order("pinned", "A", 9000, may_split=True, vehicles=["small"]),
        order("whole", "A", 19000),
    ]
    problem = day([tanker(), tanker("small", [5000])], orders)
    assert [must_split(problem, o) for o in problem.orders.values()] == [False, True, False]
