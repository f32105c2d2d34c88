from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.statements import FEW, awkwardness, needless, shape_of


@settings(derandomize=True, max_examples=50)
@given(st.lists(st.tuples(st.integers(FEW - 1, FEW + 3), st.frozensets(st.integers(0, 5)))))
def test_the_tests_that_stay_run_every_statement_and_none_is_long_in_vain(tests):
    noted = [(count, name, sorted(shapes)) for name, (count, shapes) in enumerate(tests)]
    spared = set(needless(noted))
    kept = {name: shapes for name, (_, shapes) in enumerate(tests) if name not in spared}
    assert set().union(*kept.values()) == set().union(*(shapes for _, shapes in tests))
    assert all(tests[name][0] > FEW for name in spared)
    for name, shapes in kept.items():
        others = set().union(*(kept[other] for other in kept if other != name))
        assert tests[name][0] <= FEW or shapes - others


def test_a_value_that_postgresql_may_refuse_makes_another_statement():
    def shape(*values):
        return shape_of(f"SELECT 1 IN ({', '.join(['%s'] * len(values))})", awkwardness(values))

    assert shape("a", 1) == shape("b", 2, 3)
    assert len({shape(value) for value in ("a", "\0", "a" * 201, 2**15, 2**31)}) == 5
