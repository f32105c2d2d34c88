import datetime

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.audit import changes_of, editing
from accounts.models import Change
from fleet.models import Distance, OpeningPeriod, Station, Tanker
from orders.models import Order
from orders.services import Line
from planning.plans.approval import approval_state
from stock.models import DayOff, Tank
from stock.proposals import accepting
from stock.proposals.accepting import accept
from stock.proposals.choices import Choice, ChoiceError
from stock.proposals.preview import preview_of, usual_date
from stock.proposals.problems import CannotProposeError
from stock.proposals.steps import OutdatedError, sealed, unsealed
from stock.recording import rule_on
from tests.support.cast import DATE, add_order
from tests.support.plans import plan_with
from tests.support.proposals import TOMORROW, accept_shown, proposed, shown, stock_north
from tests.support.reports import approved, clock_at, moment, report
from tests.support.tanks import add_tank, read, selling


@pytest.fixture
def c(cast):
    with clock_at("05:00"):
        yield stock_north(cast)


def steps(c, date=DATE):
    rows = (row for row in shown(c, date).rows if row.step)
    return {row.station.code: (row.step.action.value, row.step.is_ticked) for row in rows}


def concerns(c, date=DATE):
    return {each.station.code: each.cause for each in shown(c, date).concerns}


def notes(c, date=DATE):
    return " ".join(note.text for note in shown(c, date).notes)


def dip(c, code, litres):
    """A dispatcher vouches for it, so that a leap is believed."""
    read(c.tanks[code], (moment("04:30"), litres))
    rule_on(None, c.tanks[code].readings.last(), "right")


def approve(c, *codes):
    orders = [proposed()[code] for code in codes]
    return approved(c.dispatcher, plan_with(c.dispatcher, [c.north], [(c.n2, orders)]))


def test_what_must_go_is_required_and_the_rest_is_optional(c):
    assert [(row.station.code, row.need.urgency.name) for row in shown(c).rows] == [
        ("A", "MUST"),
        ("B", "SHOULD"),
        ("C", "COULD"),
    ]
    assert not Order.objects.exists()
    accept_shown(c)
    alder, birch = proposed()["A"], proposed()["B"]
    assert (alder.prize, birch.prize, birch.total_litres) == (None, 0, 1800)
    assert 1000 <= alder.total_litres < alder.most_litres <= 20_000 - 2000
    assert alder.lines.get().litre_value > 0
    assert alder.min_drop_litres == 1000
    assert alder.reason.startswith("Diesel runs out")
    assert birch.window == ""
    assert [(row.action, row.user) for row in changes_of(alder)] == [("Proposed", c.dispatcher)]


def test_a_tank_that_is_nearly_dry_gets_a_window_and_a_high_priority(c):
    Station.objects.update(opens=300, closes=1200)
    dip(c, "A", 1300)
    accept_shown(c)
    alder = proposed()["A"]
    assert (alder.earliest, alder.priority) == (None, "high")
    assert 360 < alder.latest < 720
    assert proposed()["B"].window == ""


def test_proposing_twice_writes_nothing_and_leaves_a_draft_up_to_date(c):
    first = shown(c).steps
    accept(c.dispatcher, DATE, first)
    draft = plan_with(c.dispatcher, [c.north], [(c.n2, [proposed()["A"]])])
    read(c.tanks["C"], (moment("04:00"), 10_800))
    logged = Change.objects.count()
    assert not any(accept(c.dispatcher, DATE, first).orders.values())
    assert not any(accept_shown(c).orders.values())
    assert (Order.objects.count(), Change.objects.count()) == (3, logged)
    assert approval_state(draft, c.dispatcher).drift == []


def test_new_readings_change_add_and_cancel(c):
    accept_shown(c)
    before = proposed()
    for code, litres in (("B", 2000), ("C", 19_500), ("D", 9000)):
        dip(c, code, litres)
    assert steps(c) == {"B": ("change", True), "C": ("cancel", True), "D": ("add", True)}
    assert proposed() == before
    accept_shown(c)
    assert set(proposed()) == {"A", "B", "D"}
    assert proposed()["B"] == before["B"]
    assert not proposed()["B"].is_optional
    assert ["Optional, with a visit worth", "0", ""] in changes_of(before["B"])[0].differences
    assert steps(c) == {}
    dip(c, "C", 9000)
    assert steps(c) == {"C": ("add", True)}


def test_an_order_that_a_person_altered_or_cancelled_is_left_alone(c):
    accept_shown(c, {c.c.pk: Choice(window=(480, None))})
    for code, field, value in (("A", "cancelled", True), ("B", "priority", "low")):
        with editing(c.dispatcher, order := proposed()[code]):
            setattr(order, field, value)
            order.save()
    dip(c, "B", 2000)
    dip(c, "C", 19_500)
    assert steps(c) == {"A": ("add", False)}
    assert "left as it is" in concerns(c)["B"]
    assert not any(accept_shown(c).orders.values())


def test_an_unticked_proposal_stays_unticked_until_it_is_accepted(c):
    accept_shown(c, {c.b.pk: Choice(is_ticked=False)})
    assert steps(c) == {"B": ("add", False)}
    accept_shown(c, {c.b.pk: Choice(is_ticked=True)})
    assert set(proposed()) == {"A", "B", "C"}
    assert steps(c) == {}


def test_alterations_are_written_logged_and_warned_of(c):
    choices = {
        c.a.pk: Choice(lines={c.diesel.pk: Line(19_000), c.petrol.pk: Line(500, 900)}),
        c.b.pk: Choice(is_required=True, window=(600, 720)),
    }
    seen = shown(c).steps
    (warning,) = accept(c.dispatcher, DATE, seen, choices).warnings
    assert warning.startswith("Alder: 19,000 L of Diesel may not fit")
    alder, birch = proposed()["A"], proposed()["B"]
    assert alder.span == "19,500–19,900"
    assert all(line.litre_value for line in alder.lines.all())
    assert (birch.prize, birch.window) == (None, "10:00–12:00")
    assert birch.total_litres >= 1000
    assert ["Required", "no", "yes"] in changes_of(birch)[0].differences
    assert not any(accept(c.dispatcher, DATE, seen, choices).orders.values())


def test_a_window_after_the_run_out_is_warned_of(c):
    dip(c, "A", 1500)
    warnings = accept_shown(c, {c.a.pk: Choice(window=(1000, None))}).warnings
    assert warnings == ["Alder: it runs dry before its window opens."]


def test_one_bad_choice_saves_nothing(c):
    Station.objects.update(opens=300, closes=900)
    choices = {
        c.a.pk: Choice(lines={c.diesel.pk: Line(0, 5000)}),
        c.b.pk: Choice(window=(1000, 1100)),
        c.c.pk: Choice(lines={c.diesel.pk: Line(0)}),
        c.d.pk: Choice(is_required=True),
    }
    with pytest.raises(ChoiceError) as caught:
        accept_shown(c, choices)
    words = ["no least litres", "outside the opening hours", "needs litres", "no proposal"]
    assert all(word in caught.value.faults[pk] for pk, word in zip(choices, words, strict=True))
    assert not Order.objects.exists()


def test_a_colleague_who_came_first_is_not_overruled(c):
    seen = shown(c).steps
    hand = add_order(c.a, {c.diesel: 9000})
    with pytest.raises(OutdatedError, match="Alder"):
        accept(c.dispatcher, DATE, seen)
    assert list(Order.objects.all()) == [hand]
    seen = shown(c).steps
    accept_shown(c)
    for choice in (Choice(is_ticked=False), Choice(is_required=True)):
        with pytest.raises(OutdatedError, match="Birch"):
            accept(c.dispatcher, DATE, seen, {c.b.pk: choice})


def test_only_a_dispatcher_of_the_depot_accepts(c):
    for user in (c.manager, c.outsider):
        with pytest.raises(PermissionDenied):
            accept(user, DATE, shown(c).steps)


def test_a_preview_is_handed_back_whole_for_its_own_date_only(c):
    seen = shown(c).steps
    assert unsealed(DATE, sealed(DATE, seen)) == seen
    with pytest.raises(OutdatedError):
        unsealed(TOMORROW, sealed(DATE, seen))


def test_a_hand_order_counts_and_a_proposal_can_stand_beside_it(c):
    add_order(c.a, {c.petrol: 3000}, reference="Proposed")
    add_order(c.b, {c.diesel: 9000})
    add_order(c.c, {c.diesel: 9000}, TOMORROW)
    assert steps(c) == {"A": ("add", True), "C": ("add", False)}
    accept_shown(c)
    assert proposed()["A"].reference == "Proposed 2"


def test_an_approved_plan_keeps_its_orders_and_only_new_needs_are_ticked(c):
    accept_shown(c)
    approve(c, "A")
    assert steps(c) == {}
    assert concerns(c) == {}
    for code, litres in (("A", 1200), ("B", 2000), ("C", 19_500)):
        dip(c, code, litres)
    Tank.objects.filter(station=c.d).update(capacity=40_000, safe_fill=39_000)
    assert steps(c) == {"B": ("change", True), "D": ("add", False)}
    assert "approved plan" in notes(c)


def test_a_failed_stop_is_ordered_again(c):
    accept_shown(c)
    approve(c, "A")
    with clock_at("08:00"):
        report(c.n2, "failed", "07:00", 1, 1, reason="closed")
        assert steps(c)["A"] == ("add", True)


def test_an_order_that_the_plan_left_unserved_is_not_doubled(c):
    add_order(c.a, {c.diesel: 90_000})
    other = add_order(c.d, {c.diesel: 500})
    approved(c.dispatcher, plan_with(c.dispatcher, [c.north], [(c.n1, [other])]))
    assert "A" not in steps(c)
    assert "unserved" in concerns(c)["A"]


def test_the_next_day_counts_on_the_approved_plan_and_not_on_what_it_left(c):
    assert "no orders yet for Wednesday 25 March and Thursday" in notes(
        c, DATE + datetime.timedelta(2)
    )
    accept_shown(c, {c.a.pk: Choice(lines={c.diesel.pk: Line(16_000)})})
    assert "no approved plan yet" in notes(c, TOMORROW)
    assert "A" not in steps(c, TOMORROW)
    with clock_at("14:00"):
        assert "do not count on them" in notes(c, TOMORROW)
        assert steps(c, TOMORROW)["A"] == ("add", True)
    approve(c, "A")
    assert notes(c, TOMORROW) == ""
    accept_shown(c, date=TOMORROW)
    assert "A" not in proposed(TOMORROW)
    assert not proposed(TOMORROW)["B"].is_optional
    assert "already proposed for Thursday" in notes(c)


def test_a_station_that_must_go_and_cannot_is_named(c):
    OpeningPeriod.objects.create(site=c.a, weekday=DATE.weekday())
    add_tank(c.b, c.petrol, code="2")
    dip(c, "C", 1500)
    Distance.objects.create(origin=c.north, destination=c.c, km=None)
    assert concerns(c) == {
        "A": "Alder is closed on Wednesdays.",
        "B": "Tank 2 (Petrol) needs a reading, so nothing is proposed for it.",
        "C": "No tanker can load its products and reach it. Look at its distances.",
    }


def test_a_day_off_cancels_its_proposals_and_the_day_before_looks_further(c):
    accept_shown(c, date=TOMORROW)
    DayOff.objects.create(depot=c.north, date=TOMORROW)
    assert set(steps(c, TOMORROW).values()) == {("cancel", True)}
    assert "no deliveries" in notes(c, TOMORROW)
    assert "no deliveries" in concerns(c, TOMORROW)["A"]
    assert [row.station.code for row in shown(c).rows if row.terms.is_required] == ["A", "B"]


def test_a_depot_with_no_tanker_says_so_or_borrows_anothers(c):
    Tanker.objects.filter(depot=c.north).update(retired=True)
    assert steps(c) == {}
    assert concerns(c) == {"A": "North has no tanker."}
    assert preview_of(DATE, [c.north, c.south]).steps


def test_a_station_with_no_place_and_retired_tanks_do_no_harm(c):
    accept_shown(c)
    Station.objects.filter(pk=c.b.pk).update(lat=None, lon=None)
    Tank.objects.filter(station=c.c).update(retired=True)
    assert steps(c)["C"] == ("cancel", True)


def test_today_in_the_afternoon_and_in_the_evening(c):
    assert usual_date([c.north]) == DATE
    morning = shown(c).rows[1].room[c.diesel]
    accept_shown(c)
    with clock_at("15:00"):
        assert usual_date([c.north]) == TOMORROW
        assert shown(c).rows[1].room[c.diesel] > morning
    with clock_at("19:00"):
        assert set(steps(c).values()) == {("cancel", False)}
        assert "too late" in concerns(c)["A"]


def test_limits_are_refused(c, monkeypatch):
    for days in (-1, 15):
        with pytest.raises(CannotProposeError, match="14 days ahead"):
            shown(c, DATE + datetime.timedelta(days))
    monkeypatch.setattr(accepting, "MAX_ORDERS", 2)
    with pytest.raises(CannotProposeError, match="North would have 3 orders"):
        accept_shown(c)
    accept_shown(c, {c.c.pk: Choice(is_ticked=False)})


def test_more_stations_take_no_more_queries(c):
    def queries():
        with CaptureQueriesContext(connection) as made:
            accept_shown(c)
        Order.objects.all().delete()
        return len(made)

    few = queries()
    for number in range(5):
        station = Station.objects.create(code=f"X{number}", depot=c.north, lat=53.4, lon=-7)
        selling(add_tank(station, c.diesel), daily=2000, left=3000)
    assert queries() <= few
