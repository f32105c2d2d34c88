from hypothesis import given
from hypothesis import strategies as st

from planning.solver.model.problem import Order
from planning.solver.model.run import Run
from planning.solver.time_shares import TimeShares


def bound_seconds(orders, seconds, is_replan=False):
    day = [Order("O", "S", {"diesel": 1})] * orders
    shares = TimeShares(day, Run(iterations=100_000 * seconds), is_replan=is_replan)
    return shares.first_proof(seconds) + shares.second_proof(seconds, has_bound=True)


@given(st.integers(61, 4000), st.integers(1, 600), st.integers(1, 600))
def test_a_longer_limit_takes_no_time_from_the_search_or_the_bound(orders, seconds, more):
    short, long = (bound_seconds(orders, limit) for limit in (seconds, seconds + more))

    assert 0.099 * seconds < short < 0.63 * seconds
    assert short <= long <= short + more + 1e-9


def test_time_past_an_ample_search_goes_to_the_bound_except_in_a_replan():
    assert bound_seconds(300, 10) == 1
    assert bound_seconds(300, 60) > 30
    assert bound_seconds(300, 60, is_replan=True) == 6
