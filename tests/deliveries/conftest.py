import pytest

from tests.support.morning import make_morning


@pytest.fixture
def morning(cast):
    return make_morning(cast)
