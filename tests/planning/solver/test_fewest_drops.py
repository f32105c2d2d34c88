"""A trip is loaded in the fewest drops. The judge is a MILP that shares nothing with the solver."""

import random

import pytest

from benchmarks.check_plan import load_faults
from benchmarks.sensible.drops import least_loading
from planning.solver import Drop
from planning.solver.rules.loading import can_load, delivered, load
from tests.planning.solver.small_days import REAL_COMPARTMENTS, day, tanker

PRODUCTS = {"diesel": {}, "petrol": {}, "hvo": {}}


def loaded(vehicle, stops):
    """Return the drops, once the independent checker has accepted them."""
    problem = day([vehicle], [], products=[{"id": product} for product in PRODUCTS])
    drops = load(problem.tankers["T1"], stops)
    assert (drops is not None) == can_load(problem, problem.tankers["T1"], stops)
    if drops:
        trip = {"stops": [{"order": "O", "drops": list(map(vars, own))} for own in drops]}
        assert list(load_faults(trip, vehicle, PRODUCTS)) == []
        assert list(map(delivered, drops)) == stops
    return drops


def figures(drops):
    return [sum(map(len, drops)), len({drop.compartment for own in drops for drop in own})]


def random_load(dice, compartments, stop_count, unit):
    sizes, products = dice.choices(REAL_COMPARTMENTS, k=compartments), list(PRODUCTS)
    del products[dice.randint(1, 3) :]
    stops = [
        {p: dice.uniform(0.2, 1) for p in dice.sample(products, dice.randint(1, len(products)))}
        for _ in range(stop_count)
    ]
    scale = sum(sizes) * dice.uniform(0.6, 1) / sum(sum(stop.values()) for stop in stops) / unit
    entries = [
        {"litres": size, "products": [dice.choice(products)]} if dice.random() < 0.15 else size
        for size in sizes
    ]
    metered = stop_count > compartments / 2 or dice.random() < 0.5
    stops = [{p: unit * max(int(n * scale), 1) for p, n in stop.items()} for stop in stops]
    return tanker(compartments=entries, metered=metered), stops


def test_no_loading_has_fewer_drops_or_as_few_from_fewer_compartments():
    dice, with_parts = random.Random("drops"), 0
    for _ in range(60):
        shape = dice.randint(2, 6), dice.randint(1, 3), dice.choice([10, 500])
        vehicle, stops = random_load(dice, *shape)
        drops = loaded(vehicle, stops)
        assert (figures(drops) if drops else []) == list(least_loading(vehicle, stops))
        with_parts += bool(drops) and figures(drops)[0] > sum(map(len, stops))
    assert with_parts >= 15


@pytest.mark.parametrize("stop_count", [4, 8, 30, 120, 300])
def test_an_intricate_load_still_goes_in_with_few_drops(stop_count):
    dice = random.Random(stop_count)
    for _ in range(4):
        vehicle, stops = random_load(dice, 12, stop_count, 1)
        if drops := loaded(vehicle, stops):
            assert figures(drops)[0] <= sum(map(len, stops)) + (11 if stop_count < 30 else 0)


def test_small_stops_that_fill_every_compartment_to_the_brim_take_one_drop_each():
    dice = random.Random("brim")
    groups = [[dice.randint(100, 400) for _ in range(10)] for _ in range(12)]
    stops = [{"diesel": litres} for group in groups for litres in group]
    dice.shuffle(stops)
    assert figures(loaded(tanker(compartments=map(sum, groups)), stops)) == [120, 12]


def test_stops_have_a_compartment_each_where_sharing_would_cost_a_drop():
    drops = loaded(tanker(compartments=[6000, 4000]), [{"diesel": 3500}, {"diesel": 5000}])
    assert drops == ((Drop(2, "diesel", 3500),), (Drop(1, "diesel", 5000),))


@pytest.mark.parametrize(
    ("sizes", "litres", "smallest"),
    [
        ([9000, 4000], [9100], 4000),
        ([6000, 6000], [6100], 1000),
        ([6000, 6000], [5000, 4000, 2100], 1000),
        ([6000, 100], [6100], 100),
    ],
)
def test_no_drop_is_tiny_unless_it_must_be(sizes, litres, smallest):
    drops = loaded(tanker(compartments=sizes), [{"diesel": amount} for amount in litres])
    assert figures(drops)[0] == len(litres) + 1
    assert min(drop.litres for own in drops for drop in own) >= smallest
