from hypothesis import given, settings
from hypothesis import strategies as st

from planning.solver import parse_problem
from planning.solver.model.run import Run
from planning.solver.model.tanker_types import tanker_types_of
from planning.solver.rules.loading import can_load, most_of
from planning.solver.search.loads import bulk_overload, shortfall
from planning.solver.search.searcher import Searcher
from tests.planning.solver.small_days import day

PRODUCTS = ["a", "b", "c", "d"]
some_products = st.lists(st.sampled_from(PRODUCTS), min_size=1, unique=True)
compartments = st.fixed_dictionaries(
    {"litres": st.integers(1, 9)}, optional={"products": some_products}
)
tankers = st.fixed_dictionaries(
    {"compartments": st.lists(compartments, min_size=1, max_size=12), "metered": st.booleans()},
    optional={"max_payload_kg": st.integers(10, 60)},
)
loads = st.dictionaries(st.sampled_from(PRODUCTS), st.integers(1, 11), min_size=1, max_size=3)


@settings(max_examples=250, deadline=None, derandomize=True)
@given(st.lists(tankers, min_size=1, max_size=2), st.lists(loads, min_size=1, max_size=5))
def test_no_litre_is_left_over_exactly_when_the_trip_can_be_loaded(fleet, stops):
    problem = parse_problem(
        {
            "format": "tankroute-problem/1",
            "products": [{"id": product} for product in PRODUCTS],
            "depots": [{"id": "D", "lat": 0, "lon": 0}],
            "stations": [{"id": "S", "lat": 0, "lon": 0}],
            "vehicles": [{"id": f"T{n}", "depot": "D", **t} for n, t in enumerate(fleet)],
            "orders": [{"id": f"O{n}", "station": "S", "litres": s} for n, s in enumerate(stops)],
        }
    )
    searcher = Searcher(problem, list(problem.orders.values()), Run())
    model, answers, cargo = searcher.model, searcher.solution.loads, searcher.solution.cargo
    deliveries = list(range(len(stops)))

    for tanker_type, (tanker, *_) in enumerate(tanker_types_of(problem)):
        for end in range(1, len(stops) + 1):
            bulk = bulk_overload(model, tanker_type, cargo.litres[:end].sum(), cargo.kg[:end].sum())
            left = shortfall(model, answers, tanker_type, deliveries, 0, end, -1)
            assert (bulk + left == 0) == can_load(problem, tanker, stops[:end])
            assert left >= cargo.litres[:end].sum() - tanker.capacity
            assert shortfall(model, answers, tanker_type, deliveries, 0, end - 1, end - 1) == left


@settings(max_examples=250, deadline=None, derandomize=True)
@given(tankers, loads, st.integers(1, 40))
def test_the_room_for_one_more_product_is_exact(fields, others, wanted):
    problem = day([{"id": "T", "depot": "D", **fields}], [], products=[{"id": p} for p in PRODUCTS])
    tanker, others = problem.tankers["T"], {p: n for p, n in others.items() if p != "a"}
    fitting = [n for n in range(wanted + 1) if can_load(problem, tanker, [{**others, "a": n}])]
    assert most_of(problem, tanker, [others], "a", wanted) == max(fitting, default=0)
