"""What a dispatcher enters for a driver who phones in, on the morning of support/morning.py."""

import datetime
import html
import re

import pytest

from deliveries.links import day_behind
from deliveries.models import Delivery, Report
from fleet.models import Product, Tanker
from tests.support.board import follow, press, words
from tests.support.cast import DATE
from tests.support.plans import plan_with
from tests.support.reports import approved, clock_at, day_of_tanker, moment, report

NEXT_DAY = DATE + datetime.timedelta(1)


@pytest.fixture
def desk(morning, visit):
    """The dispatcher's client, at 09:00."""
    with clock_at("09:00"):
        yield visit(morning.dispatcher)


def day_page(client, tanker):
    return client.get(day_of_tanker(tanker).get_absolute_url())


def litres(**by_product):
    return {f"litres_{Product.objects.get(code=code).pk}": n for code, n in by_product.items()}


def test_one_click_is_as_planned_and_now_however_often_it_is_sent(morning, desk):
    page = day_page(desk, morning.n1)
    for clock in ("09:00", "09:02"):
        with clock_at(clock):
            answer = press(desk, page, "Delivered as planned: Birch")
    assert "Recorded for N1: Delivered (Birch)." in words(answer)
    entry = Report.objects.get()
    assert (entry.at, entry.source, entry.user) == (
        moment("09:00"),
        "dispatcher",
        morning.dispatcher,
    )
    assert entry.litres == {morning.diesel.pk: 2500}
    # A step that the tanker has passed cannot have happened now.
    press(desk, answer, "Delivered as planned: Alder")
    assert Report.objects.latest("pk").at == moment("07:02")


def test_a_form_sent_twice_is_one_entry_unless_it_was_changed(morning, desk):
    form = follow(desk, day_page(desk, morning.n1), "Running late…")
    for clock in ("09:00:20", "09:00:21"):
        with clock_at(clock):
            assert "Recorded" in words(press(desk, form, "Record", minutes=10, at="09:00"))
    again = press(desk, form, "Record", minutes=10, at="08:30")
    assert "This form has been sent before." in words(again)
    press(desk, again, "Record", minutes=10, at="08:30")
    assert [each.at for each in Report.objects.all()] == [moment("09:00:20"), moment("08:30")]


def test_on_a_past_day_the_time_is_the_expected_one_or_is_asked_for(morning, visit):
    with clock_at("12:00", NEXT_DAY):
        client = visit(morning.dispatcher)
        page = press(client, day_page(client, morning.n2), "Delivered as planned: Damson")
        form = follow(client, page, "Broken down…")
        assert "Give the time that it happened." in words(press(client, form, "Record", at=""))
        press(client, form, "Record", at="8:05")
    assert [each.at for each in Report.objects.all()] == [moment("07:50"), moment("08:05")]


def test_a_time_after_midnight_belongs_to_the_night_shift(cast, visit):
    Tanker.objects.update(shift_start=23 * 60 + 30, shift_end=30 * 60)
    with clock_at("20:00"):
        approved(cast.admin, plan_with(cast.admin, [cast.north], [(cast.n1, [cast.order_a])]))
    with clock_at("08:00", NEXT_DAY):
        client = visit(cast.dispatcher)
        page = day_page(client, cast.n1)
        for step, at in (("trip 1 loading", "23:50"), ("Alder", "00:40")):
            press(client, follow(client, page, f"Otherwise: {step}"), "Record", at=at)
    assert [r.at for r in Report.objects.all()] == [moment("23:50"), moment("00:40", NEXT_DAY)]


def test_the_dispatcher_can_enter_a_whole_bad_trip(morning, desk):
    m = morning

    def enter(link, amounts=None, **fields):
        form = follow(desk, day_page(desk, m.n1), link)
        return words(press(desk, form, "Record", **amounts or {}, **fields))

    enter("Otherwise: trip 1 loading", litres(diesel=5600, petrol=2000), at="06:35")
    enter("Running late…", minutes=10, at="06:40")
    enter("Broken down…", at="06:45", note="<b>Tyre</b>")
    assert "That is before it broke down." in enter("Moving again…", at="06:44")
    enter("Moving again…", at="06:55")
    enter("Otherwise: Alder", litres(diesel=2500, petrol=2000), at="07:20", reason="tank_full")
    enter("Otherwise: Birch", litres(diesel=2500), at="07:40", outcome="failed", reason="closed")
    enter("Otherwise: trip 1 return", at="08:00")
    refusal = enter("Other litres…", litres(diesel=3200), at="08:10")
    assert "Trip 1 has only 3,100 L of Diesel left over." in refusal
    page = enter("Other litres…", litres(diesel=3000), at="08:10")
    kinds = "loaded late broken repaired delivered failed back returned"
    assert " ".join(Report.objects.values_list("kind", flat=True)) == kinds
    assert "Loaded 7,600 5,600 2,000 = Delivered 4,500 2,500 2,000 + Put back 3,000 3,000 0" in page
    assert "+ On board 100 100 0" in page
    assert "“<b>Tyre</b>”" in page


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"at": "09:30"}, "That time has not come yet."),
        ({"at": "noon"}, "“noon” is not a time."),
        ({"outcome": "failed"}, "Say why it was not delivered."),
        ({"litres": 0}, "Give some litres, or say that it was not delivered."),
        ({"litres": 10001}, "N1 holds only 10,000 L."),
        ({"litres": -1}, "greater than or equal to 0"),
    ],
)
def test_a_bad_entry_is_refused_and_keeps_what_was_typed(morning, desk, fields, error):
    sent = {"at": "", "note": "Gate 2", f"litres_{morning.diesel.pk}": fields.get("litres", 100)}
    form = follow(desk, day_page(desk, morning.n1), "Otherwise: Birch")
    answer = press(desk, form, "Record", **sent | fields)
    assert error in words(answer)
    assert 'value="Gate 2"' in answer.text
    assert not Report.objects.exists()


def test_an_old_page_overrules_and_doubles_nothing(morning, desk):
    before = day_page(desk, morning.n1)
    report(morning.n1, "delivered", "07:28", 1, 2, {morning.diesel: 2000})
    answer = press(desk, before, "Delivered as planned: Birch")
    assert "That has been reported already." in words(answer)
    report(morning.n1, "returned", "07:50", 1, litres={morning.diesel: 500})
    assert "has only 0 L of Diesel" in words(press(desk, answer, "Record as put back"))
    assert list(Report.objects.values_list("source", flat=True)) == ["phone", "phone"]


def test_a_correction_and_a_withdrawal_are_added_to_the_log(morning, desk):
    report(morning.n1, "delivered", "07:28", 1, 2, {morning.diesel: 2000}, key="a/b&c?")
    page = press(desk, day_page(desk, morning.n1), "Order for tomorrow")
    form = follow(desk, page, "Correct entry 1")
    assert 'value="2000"' in form.text
    fixed = press(desk, form, "Record", at="07:28", **litres(diesel=2400))
    assert "Change or cancel it if it is no longer right." in words(fixed)
    assert Delivery.objects.get().litres == 2400
    assert "corrected or withdrawn already" in words(press(desk, page, "Withdraw entry 1"))
    log = words(press(desk, fixed, "Withdraw entry 2")).partition("Happened Entered")[2]
    assert not Delivery.objects.exists()
    assert "3. Entry withdrawn Withdraws entry 2 dispatcher Dispatcher · 25 Mar 09:00" in log
    assert (
        "2. Delivered short Withdrawn by entry 3 Corrects entry 1 Trip 1 · Birch · 2,400 L" in log
    )
    assert (
        "Corrected by entry 2 Trip 1 · Birch · 2,000 L Diesel 07:28 The driver Driver's ph" in log
    )


def test_the_link_is_shown_until_it_expires_and_can_be_revoked(morning, desk, visit):
    def token(page):
        return html.unescape(re.search('id="link" value="[^"]*/d/([^"/]*)', page.text)[1])

    page = day_page(desk, morning.n1)
    assert "until Friday 27 March, 00:00" in words(page)
    assert day_behind(token(page)).tanker == morning.n1
    after = press(desk, page, "Revoke the link")
    assert (day_behind(token(page)), day_behind(token(after)).tanker) == (None, morning.n1)
    with clock_at("00:00", DATE + datetime.timedelta(2)):
        assert "QR code" not in day_page(visit(morning.dispatcher), morning.n1).text


def test_an_address_that_names_nothing_of_this_depot_is_not_found(morning, desk):
    depot, own = f"/today/{DATE}/{morning.north.pk}", day_of_tanker(morning.n1).get_absolute_url()
    entry = f"{own}entry/?plan={morning.plan.pk}"
    for url in (
        f"{depot}/{morning.s1.pk}/1/",
        f"{depot}/{morning.n1.pk}/2/",
        f"{depot}/{10**30}/1/",
        own.replace(str(DATE), "soon"),
        f"{entry}&kind=loaded&trip=3",
        f"{entry}&kind=delivered&trip=1",
        f"{entry}&kind=delivered&trip={10**30}&stop=1",
        f"{entry}&corrects=nothing",
        f"{own}entry/?kind=late",
    ):
        assert desk.get(url).status_code == 404, url
    for date in ("0001-01-01", "9999-12-31"):
        for url in (own, f"{own}confirm/", f"{depot}/drivers/", f"/today/?date={DATE}"):
            assert desk.get(url.replace(str(DATE), date)).status_code == 200
    page = press(desk, desk.get(own), "Loaded as planned: trip 1 loading", next="//example.org/")
    assert page.redirect_chain == [(own, 302)]
