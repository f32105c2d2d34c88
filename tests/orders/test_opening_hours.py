"""An order's window, joined with a week of opening hours. DATE is a Wednesday."""

import datetime
import json
import math
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleet.models import Tanker
from fleet.services import set_week
from fleet.week import parse_week
from orders.grid import Grid
from orders.models import Order
from orders.windows import delivery_window, delivery_windows
from planning.solver.model.limits import MAX_WINDOWS
from tests.support.cast import DATE
from tests.support.weeks import weeks

ANY, NIGHT = (None, None), (1320, 1920)
THURSDAY = DATE + datetime.timedelta(1)


def station(week, opens=None, closes=None):
    return SimpleNamespace(week=week, opens=opens, closes=closes)


@pytest.mark.parametrize(
    ("hours", "window", "shift", "expected"),
    [
        ("", ANY, ANY, [(0, math.inf)]),
        ("daily 6-12, 14-18", ANY, ANY, [(360, 720), (840, 1080)]),
        ("daily 6-12, 14-18", (600, 900), ANY, [(600, 720), (840, 900)]),
        ("daily 6-12, 14-18", (730, 800), ANY, []),
        ("daily 6-12", ANY, (480, None), [(360, 720)]),
        ("daily 6-12", ANY, NIGHT, [(360, 720), (1800, 1920)]),
        ("daily 6-12", ANY, (1320, None), [(360, 720), (1800, 2040)]),
        ("daily 6-12", (1500, None), ANY, [(1800, 2160)]),
        ("daily 22-5", ANY, ANY, [(0, 300), (1320, 1740)]),
        ("Wed closed", ANY, (480, None), []),
        ("Wed closed", ANY, NIGHT, [(1440, 1920)]),
        ("Wed closed", (1200, 1500), ANY, [(1440, 1500)]),
        ("Sun closed", ANY, ANY, [(0, 1440)]),
        ("Sun closed", ANY, NIGHT, [(0, 1920)]),
    ],
)
def test_a_window_meets_every_period(hours, window, shift, expected):
    assert delivery_windows(window, station(parse_week(hours)), DATE, [shift]) == expected


@settings(derandomize=True, max_examples=60)
@given(weeks, st.integers(0, 3000), st.integers(0, 7000))
def test_the_spans_are_just_the_minutes_both_wanted_and_open(week, start, long):
    spans = delivery_windows((start, start + long), station(week, 360, 1320), DATE, [ANY])

    def is_open(minute):
        return any(
            opens <= minute - day * 1440 <= closes
            for day in (minute // 1440 - 1, minute // 1440)
            for opens, closes in week.get((DATE.weekday() + day) % 7, [(360, 1320)])
        )

    for minute in range(15, 10080, 30):
        found = sum(opens <= minute <= closes for opens, closes in spans)
        assert found == (start <= minute <= start + long and is_open(minute))
    assert len(spans) <= MAX_WINDOWS


spans = st.tuples(st.none() | st.integers(0, 1600), st.none() | st.integers(0, 1500)).map(
    lambda pair: (pair[0], None if pair[1] is None else (pair[0] or 0) + pair[1])
)


@settings(derandomize=True, max_examples=200)
@given(spans, spans, spans)
def test_everyday_hours_give_at_least_the_one_window_of_the_first_release(window, opening, shift):
    working = shift[0] or 0, shift[1] or (shift[0] or 0) + 1440
    before = delivery_window(window, opening, working)
    now = delivery_windows(window, station({}, *opening), DATE, [shift])
    assert before is None or any(opens <= before[0] <= before[1] <= closes for opens, closes in now)


def test_the_form_refuses_a_closed_day_unless_a_night_shift_reaches_the_next(cast, visit):
    set_week(cast.a, parse_week("Thu closed; Fri 02:00-12:00"))
    client = visit(cast.dispatcher)
    form = {"date": THURSDAY, "station": cast.a.pk, "priority": "low"}
    form[f"litres_{cast.diesel.pk}"] = 900
    assert "Alder is closed on Thursdays." in client.post("/orders/new/", form).text
    refused = client.post("/orders/new/", form | {"earliest": "9", "latest": "11"})
    assert "outside the opening hours of Alder (Thu closed; Fri 02:00-12:00; other" in refused.text
    Tanker.objects.filter(code="N1").update(shift_start=1320, shift_end=1800)
    assert client.post("/orders/new/", form).status_code == 302


def test_the_grid_marks_a_closed_station_and_neither_adds_nor_copies_its_orders(cast, visit):
    set_week(cast.a, parse_week("Thu closed"))
    client, query = visit(cast.dispatcher), f"?date={THURSDAY}"
    edits = [[row.pk, None, cast.diesel.pk, 0, 700] for row in (cast.a, cast.b)]
    page = client.post(f"/orders/day/{query}", {"edits": json.dumps(edits)})
    assert "Nothing was saved: Alder is closed on Thursdays." in page.text
    assert "Someone else" not in page.text
    rows = [(row.is_shut, row.cells[0].shown.litres) for row in page.context["rows"]]
    assert rows == [(True, 700), (False, 700)]
    assert not Order.objects.filter(date=THURSDAY).exists()

    page = client.post(f"/orders/day/copy/{query}", {"source": DATE}, follow=True)
    assert "Left out 1 for stations that are closed then." in page.text
    assert Order.objects.get(date=THURSDAY).station == cast.b


def test_the_grids_capacity_counts_a_second_shift(cast):
    shifts = {
        "shift_start": 0,
        "shift_end": 600,
        "second_shift_start": 600,
        "second_shift_end": 900,
    }
    Tanker.objects.filter(code="N1").update(**shifts)
    assert Grid(DATE, [cast.north]).fleet.all_trips == 2 * 10000 + 16000
