import pytest

from tests.support.api import Api


@pytest.fixture
def api(cast):
    """North's dispatcher, with a token."""
    return Api(cast.dispatcher)
