import datetime

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from accounts.audit import changes_of
from deliveries.assigning import assign_driver
from deliveries.links import day_behind, revoke_link, token_for
from deliveries.models import Driver
from tests.support.cast import DATE
from tests.support.reports import clock_at, day_of_tanker


@pytest.fixture(autouse=True)
def noon():
    with clock_at("12:00"):
        yield


def test_a_link_opens_its_own_day_until_the_next_one_ends(cast):
    next_day = DATE + datetime.timedelta(1)
    days = [day_of_tanker(cast.n1, 2), day_of_tanker(cast.n1, date=next_day)]
    days += map(day_of_tanker, (cast.s1, cast.n2, cast.n1))
    assert [day_behind(token_for(day)).identity for day in days] == [day.identity for day in days]

    token = token_for(days[-1])
    for at, sign in enumerate(token):
        assert day_behind(token[:at] + ("2" if sign == "1" else "1") + token[at + 1 :]) is None
    assert [day_behind(text) for text in ("", ".", token[:-1], "é\0.x")] == [None] * 4
    with clock_at("23:59", next_day):
        assert day_behind(token)
    with clock_at("00:00", next_day + datetime.timedelta(1)):
        assert day_behind(token) is None


def test_revoking_or_replacing_a_driver_ends_the_link(cast):
    one, other = (Driver.objects.create(code=code, depot=cast.north) for code in ("D1", "D2"))
    day, user = day_of_tanker(cast.n1), cast.dispatcher
    printed, of_n2 = token_for(day), token_for(day_of_tanker(cast.n2))
    for _ in range(2):
        assign_driver(user, day, one)
        assert day_behind(printed).driver == one  # a sheet printed before still works

    second = token_for(assign_driver(user, day, other))
    assert (day_behind(printed), day_behind(second).driver) == (None, other)
    third = token_for(revoke_link(user, day))
    assert (day_behind(second), day_behind(third).driver) == (None, other)
    assert day_behind(of_n2)
    assert changes_of(day_behind(third)).count() == 4


def test_only_a_depots_dispatchers_give_its_days_to_its_drivers(cast):
    day = day_of_tanker(cast.n1)
    for fields in ({"depot": cast.south}, {"depot": cast.north, "retired": True}):
        driver = Driver.objects.create(code=str(len(fields)), **fields)
        with pytest.raises(ValidationError, match="not a driver of North"):
            assign_driver(cast.admin, day, driver)
    for user in (cast.manager, cast.outsider):
        with pytest.raises(PermissionDenied):
            assign_driver(user, day, None)
        with pytest.raises(PermissionDenied):
            revoke_link(user, day)
    assert day_of_tanker(cast.n1).pk is None
