import pytest

from tests.support.phone import link_of
from tests.support.reports import clock_at


@pytest.fixture
def link(morning):
    """N1's, at nine o'clock."""
    with clock_at("09:00"):
        yield link_of(morning.n1)
