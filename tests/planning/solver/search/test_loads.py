from hypothesis import given, settings
from hypothesis import strategies as st

from planning.solver import Visit, parse_problem
from planning.solver.rules.loading import can_load
from planning.solver.search.build import build_model
from planning.solver.search.loads import Loader, bulk_overload, shortfall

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
    tanker_types = [[tanker] for tanker in problem.tankers.values()]
    model = build_model(problem, [Visit(order) for order in problem.orders], tanker_types)
    loader, deliveries = Loader(model), list(range(len(stops)))

    for tanker_type, (tanker,) in enumerate(tanker_types):
        for end in range(1, len(stops) + 1):
            bulk = bulk_overload(model, tanker_type, model.litres[:end].sum(), model.kg[:end].sum())
            left = shortfall(model, loader, tanker_type, deliveries, 0, end, -1)
            assert (bulk + left == 0) == can_load(problem, tanker, stops[:end])
            assert left >= model.litres[:end].sum() - tanker.capacity
            assert shortfall(model, loader, tanker_type, deliveries, 0, end - 1, end - 1) == left
