import math
import random
from collections import Counter
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planning.solver.rules.best_load import Line, best_load
from planning.solver.rules.layouts import CompartmentLayout

DENSITIES = 0.75, 1.0, 0.5


def layout_of(*litres, metered=True):
    return CompartmentLayout(metered, litres, (7,) * len(litres))


def random_trip(rng, compartments, most_lines=5):
    """Its figures are so small that every whole litre can be tried."""
    rows = [(rng.randint(1, 5), rng.choice([7, 7, 7, 1, 3, 6])) for _ in range(compartments)]
    layout = CompartmentLayout(rng.random() < 0.5, *zip(*sorted(rows, reverse=True), strict=True))
    stops = []
    while (left := most_lines - sum(map(len, stops))) and (not stops or rng.random() < 0.7):
        drop, stop = rng.choice([0, 0, 2, 3]), []
        for fuel in rng.sample(range(3), rng.randint(1, min(left, 3))):
            least, value = rng.choice([0, 0, 0, 1, 2]), rng.choice([-1, 0, 1, 1, 2, 3, 5])
            stop.append(Line(fuel, least, least + rng.randint(0, 4), drop, value, DENSITIES[fuel]))
        stops.append(stop)
    payload = rng.choice([math.inf, rng.randint(4, 40) / 4])
    return layout, payload, stops, {rng.randrange(3): rng.choice([math.inf, 0, 2, 4])}


def covers(needs, free):
    if not needs:
        return True
    (fuel, litres), *others = needs
    return any(
        covers([(fuel, litres - size)] * (litres > size) + others, free[:n] + free[n + 1 :])
        for n, (size, takes) in enumerate(free)
        if takes >> fuel & 1 and (size, takes) not in free[:n]
    )


def keeps_the_rules(layout, payload, stops, stock, litres):
    needs, drawn = Counter(), Counter()
    for number, (stop, amounts) in enumerate(zip(stops, litres, strict=True)):
        for line, amount in zip(stop, amounts, strict=True):
            if amount != line.least and not max(line.least, line.least_drop) <= amount <= line.most:
                return False
            needs[line.product, 0 if layout.metered else number] += amount
            drawn[line.product] += amount
    return (
        all(map(sum, litres))
        and sum(DENSITIES[fuel] * amount for fuel, amount in drawn.items()) <= payload
        and all(drawn[fuel] <= most for fuel, most in stock.items())
        and covers(
            [(fuel, amount) for (fuel, _), amount in needs.items() if amount],
            list(zip(layout.litres, layout.products, strict=True)),
        )
    )


def by_brute_force(layout, payload, stops, stock):
    """Return the best (worth, litres), or None."""
    choices = (product(*(range(n.least, n.most + 1) for n in stop)) for stop in stops)
    values = [line.value for stop in stops for line in stop]

    def merit(litres):
        amounts = [amount for stop in litres for amount in stop]
        return sum(v * n for v, n in zip(values, amounts, strict=True)), sum(amounts)

    loads = sorted(product(*choices), key=merit, reverse=True)
    return next(
        (merit(n) for n in loads if keeps_the_rules(layout, payload, stops, stock, n)), None
    )


@settings(max_examples=400, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.integers(1, 5))
def test_it_finds_the_load_that_trying_every_litre_finds(seed, compartments):
    trip = _, payload, stops, _ = random_trip(random.Random(seed), compartments)

    found, best = best_load(*trip), by_brute_force(*trip)

    if best is None:
        assert found == (None, -math.inf, -math.inf)
        return
    assert keeps_the_rules(*trip, found.litres)
    values = [line.value for stop in stops for line in stop]
    a_litre = 0 if payload == math.inf else max(*values, 0)
    assert found.worth <= best[0] <= found.limit <= found.worth + a_litre + 1e-4
    if payload == math.inf and min(values) >= 0:
        assert sum(map(sum, found.litres)) == best[1]


@pytest.mark.parametrize(("compartments", "most_steps"), [(9, 10_000), (12, 10_000), (4, 3)])
def test_a_choice_that_is_cut_short_keeps_the_rules_and_a_true_limit(compartments, most_steps):
    loaded = 0
    for seed in range(25):
        trip = random_trip(random.Random(seed), compartments, most_lines=4)

        found, best = best_load(*trip, most_steps), by_brute_force(*trip)

        assert best is None or best[0] <= found.limit
        assert found.litres is None or keeps_the_rules(*trip, found.litres)
        loaded += found.litres is not None
    assert loaded >= 10


def test_the_dearer_product_gets_the_room_that_it_can_fill():
    stop = [Line(0, 4000, 9000, value=0.01), Line(1, 1000, 6000, value=0.02)]
    found = best_load(layout_of(6000, 4000, 2000), math.inf, [stop])
    assert found.litres == ((6000, 6000),)
    assert found.worth == pytest.approx(180) == found.limit


def test_under_a_payload_the_lighter_product_is_topped_up_first():
    stop = [Line(0, 1000, 10_000, 0, 0.01, 0.84), Line(1, 1000, 10_000, 0, 0.01, 0.75)]
    found = best_load(layout_of(10_000, 10_000), 11_700, [stop])
    assert found.litres == ((5000, 10_000),)
    assert found.limit == pytest.approx(150)


def test_twelve_compartments_are_filled_where_the_ranges_allow():
    stops = [[Line(fuel, 500, 9000, 1000, 0.01 + fuel / 1000) for fuel in range(3)]] * 2
    layout = layout_of(*[4000] * 4, *[3000] * 4, *[2000] * 4, metered=False)
    assert sum(map(sum, best_load(layout, math.inf, stops).litres)) == 36_000
