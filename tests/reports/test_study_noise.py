import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reports.studies.noise import critical_t, difference


def test_critical_values_are_those_of_the_printed_tables():
    table = {1: 12.706, 2: 4.303, 3: 3.182, 5: 2.571, 10: 2.228, 30: 2.042, 120: 1.980, 1000: 1.962}
    assert {freedom: round(critical_t(freedom), 3) for freedom in table} == table


def test_margins_worked_out_by_hand():
    # Gaps of 1, 2 and 3 have a variance of 1, so their mean has one of 1/3, with 2 degrees.
    before, after = [10, 20, 30], [11, 22, 33]
    one_day = 4.3027 * math.sqrt(1 / 3)
    assert difference([before], [after]) == (2, pytest.approx(one_day, 1e-4), True)
    five_days = 2.2281 * math.sqrt(5 / 3)
    assert difference([before] * 5, [after] * 5) == (10, pytest.approx(five_days, 1e-4), False)
    # A day on which the seeds agree adds its difference, but neither noise nor freedom.
    with_steady_day = difference([before, [900] * 3], [after, [800] * 3])
    assert with_steady_day == (-98, pytest.approx(one_day, 1e-4), False)


def test_seeds_that_agree_leave_no_margin_and_one_seed_proves_nothing():
    assert difference([[5, 5, 5]], [[4.99] * 3]) == (pytest.approx(-0.01), 0, False)
    assert difference([[0.1 + 0.2] * 3], [[0.3] * 3]) == (0, 0, True)
    assert difference([], []) == (0, 0, True)
    assert difference([[100]], [[1]]) == (-99, math.inf, True)


@pytest.mark.parametrize(
    ("spreads", "least"), [([30], 0.03), ([30] * 7, 0.02), ([200, 5, 5, 20, 0, 1], 0.02)]
)
def test_a_change_with_no_effect_is_seldom_called_a_saving(spreads, least):
    rng, trials = random.Random(1), 600

    def planned():  # a search's luck is one-sided: it never beats the best plan
        return [[1000 + s * rng.expovariate(1) for _ in range(3)] for s in spreads]

    found = [difference(planned(), planned()) for _ in range(trials)]
    called = [result.mean for result in found if not result.is_noise]
    assert sum(mean < 0 for mean in called) / trials <= 0.04
    assert least <= len(called) / trials <= 0.07


seeds = st.lists(st.integers(0, 10_000), min_size=3, max_size=3)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.tuples(seeds, seeds), min_size=1, max_size=4), st.integers(0, 10**6))
def test_swapping_sides_or_making_a_day_dearer_for_both_keeps_the_margin(days, extra):
    before, after = zip(*days, strict=True)
    mean, margin, is_noise = difference(before, after)
    assert difference(after, before) == (-mean, margin, is_noise)
    dearer = [[[cost + extra for cost in side[0]], *side[1:]] for side in (before, after)]
    assert difference(*dearer) == (mean, margin, is_noise)
