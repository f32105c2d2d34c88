import pytest

from tests.support.reports import clock_at
from tests.support.tanks import add_tank, selling


@pytest.fixture
def tanks(cast):
    """At 08:00, Alder's tank 1 sells 2,000 L a day and held 9,000 at midnight. 2 was never read."""
    with clock_at("08:00"):
        cast.one = add_tank(cast.a, cast.diesel, "1")
        cast.two = add_tank(cast.a, cast.petrol, "2", daily_litres=500)
        cast.far_tank = add_tank(cast.far, cast.diesel, "1")
        selling(cast.one, daily=2000, left=9000)
        yield cast
