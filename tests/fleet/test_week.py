import contextlib

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given, settings
from hypothesis import strategies as st

from accounts.audit import changes_of
from fleet.models import Station
from fleet.opening import open_periods
from fleet.services import set_week
from fleet.week import format_week, parse_week
from tests.support.cast import DATE
from tests.support.form_inputs import FormInputs
from tests.support.weeks import weeks


@pytest.mark.parametrize(
    ("text", "tidy"),
    [
        (
            "mon-fri 14:00-18:00,6-12;Sunday: Closed;",
            "Mon-Fri 06:00-12:00, 14:00-18:00; Sun closed",
        ),
        ("Sat to Mon 22:00 – 05:30", "Mon 22:00-05:30; Sat-Sun 22:00-05:30"),
        (
            "Tues, Thurs 0700-0000\nweekend all day",
            "Tue 07:00-24:00; Thu 07:00-24:00; Sat-Sun 00:00-24:00",
        ),
        ("We 20:00-02:00 +1; Su off", "Wed 20:00-02:00; Sun closed"),
        (" ", ""),
    ],
)
def test_a_week_is_read_as_people_write_it(text, tidy):
    assert format_week(parse_week(text)) == tidy


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("06:00-12:00", "needs days and then hours"),
        ("Mon", "needs days and then hours"),
        ("Funday 6-7", "“Funday” is not a weekday"),
        ("Mon-Fri 6-7; Wed closed", "Wednesday is given twice"),
        ("Mon 6-12, 11-14", "06:00-12:00 and 11:00-14:00 overlap"),
        ("Mon 6", "“6” is not a period"),
        ("Mon 6-noon", "“noon” is not a time"),
        ("Mon 25-26", "opens before 24:00"),
        ("Mon 6-07:00 +1", "at most 24 hours"),
        ("Mon 1-2, 3-4, 5-6, 7-8, 9-10, 11-12", "at most 5 periods"),
        ("Mon 6-7;" * 200, "at most 1,000 characters"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_week_is_refused_with_its_cause(text, cause):
    with pytest.raises(ValidationError, match=cause):
        parse_week(text)


@settings(derandomize=True, max_examples=50)
@given(weeks)
def test_a_week_survives_its_text(week):
    assert parse_week(format_week(week)) == week


@settings(derandomize=True)
@given(st.lists(st.sampled_from([*"-,;: 06", "Mon", "Su", "24", "+1", "closed", "to", "²"])))
def test_any_text_is_read_whole_or_refused(pieces):
    with contextlib.suppress(ValidationError):
        week = parse_week("".join(pieces))
        assert parse_week(format_week(week)) == week


def test_a_depots_periods_run_from_the_night_before_over_the_days_ahead(cast):
    assert open_periods(cast.north, DATE) is None
    cast.north.opens, cast.north.closes = 360, 720
    set_week(cast.north, parse_week("Tue 22:00-02:00; Thu closed; Fri-Sat all day"))
    assert open_periods(cast.north, DATE)[:3] == [(0, 120), (360, 720), (2880, 5760)]
    set_week(cast.north, parse_week("daily closed"))
    assert open_periods(cast.north, DATE) == []


def test_the_page_edits_a_week_and_keeps_a_trail(cast, visit):
    client, address = visit(cast.dispatcher), cast.a.get_absolute_url()
    form = FormInputs(client.get(address).text, None).values
    refused = client.post(address, form | {"hours_0": "6-12, 9-14", "hours_6": "closed"})
    assert list(refused.context["form"].errors) == ["hours_0"]
    assert not cast.a.week

    client.post(address, form | {"hours_0": "14-18, 6-12", "hours_6": "closed"})
    text = "Mon 06:00-12:00, 14:00-18:00; Sun closed"
    assert changes_of(cast.a).get().differences == [["Weekday hours", "", text]]
    assert f"{text}; otherwise always open" in client.get("/stations/").text
    assert "Someone else changed" in client.post(address, form).text

    form = FormInputs(client.get(address).text, None).values
    client.post(address, form | {"hours_0": ""})
    assert cast.a.week == {6: []}


def test_the_admin_edits_a_week_as_text(cast, visit):
    client, address = visit(cast.admin), f"/admin/fleet/station/{cast.a.pk}/change/"
    form = {"code": "A", "name": "Alder", "depot": cast.north.pk, "service_minutes": 0}
    assert "is not a weekday" in client.post(address, form | {"weekday_hours": "X 6-7"}).text
    client.post(address, form | {"weekday_hours": "sat-sun closed"})
    assert Station.objects.get(code="A").week == {5: [], 6: []}
    assert ["Weekday hours", "", "Sat-Sun closed"] in changes_of(cast.a).get().differences
    assert 'value="Sat-Sun closed"' in client.get(address).text
