"""The driver's page in a real browser, on a bad signal."""

import datetime
import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from deliveries.links import revoke_link
from deliveries.models import Delivery, Report
from deliveries.progress import progress_of
from fleet.models import Station
from orders.models import Order
from stock.models import Reading
from tests.support.cast import add_tanker
from tests.support.morning import make_morning
from tests.support.phone import link_of
from tests.support.plans import add_small_orders, plan_with
from tests.support.reports import approved, clock_at, day_of_tanker, moment, report
from tests.support.tanks import add_tank, selling

pytestmark = pytest.mark.browser
expect.set_options(timeout=60_000)
# At its worst, the second half lands on the button of the next step.
DOUBLE_TAP = "[1, 2].forEach(() => document.querySelector('.next .main').click())"
SPOIL_THE_FIRST_WAITING_ENTRY = """() => {
  for (const [key, item] of Object.entries(localStorage)) {
    localStorage[key] = item.replace('"stop":1,', '"stop":9,');
  }
}"""


@contextmanager
def phone(chromium, clock):
    """Failed requests are meant here, so only a script's errors fail the test."""
    context = chromium.new_context(viewport={"width": 320, "height": 640}, timezone_id="Asia/Tokyo")
    context.set_default_timeout(60_000)
    context.clock.install(time=clock)
    errors = []
    context.on("weberror", lambda error: errors.append(str(error.error)))
    yield context
    context.unroute_all(behavior="ignoreErrors")
    context.close()
    assert errors == []


def tap(page, name):
    page.clock.fast_forward(700)  # past the pause that catches a double tap
    page.get_by_role("button", name=name, exact=True).click()


def told(page, words):
    expect(page.get_by_role("status")).to_contain_text(words)


def signal_returns(page):
    page.evaluate("dispatchEvent(new Event('online'))")


def kinds():
    return list(Report.objects.values_list("kind", flat=True))


def test_a_trip_with_no_signal_and_a_wrong_clock_then_a_new_plan(cast, live_server, chromium):
    make_morning(cast)
    Station.objects.filter(code="A").update(note="<b>Rear</b> gate " + "x" * 60)
    with phone(chromium, moment("06:30") - datetime.timedelta(hours=5)) as context:
        page = context.new_page()
        with clock_at("06:30"):
            page.goto(live_server.url + link_of(cast.n1))
            expect(page.get_by_text("opens again with no signal")).to_be_attached()
            expect(page.get_by_text("<b>Rear</b> gate")).to_be_visible()
            navigate = page.get_by_role("link", name="Navigate to Alder")
            expect(navigate).to_have_attribute("href", re.compile("destination=53.55.*,-7.05"))
            page.evaluate(DOUBLE_TAP)
            told(page, "All sent. Loaded 5,500")
            assert kinds() == ["seen", "loaded"]

        context.set_offline(True)
        page.clock.fast_forward("30:00")
        tap(page, "Delivered as planned: Alder")
        tap(page, "Change: Alder")
        tap(page, "Other litres: Alder")
        page.get_by_label("Diesel, litres").fill("2.5")
        tap(page, "Save")
        expect(page.get_by_text("Diesel: give whole litres")).to_be_visible()
        page.get_by_label("Diesel, litres").fill("2,000")
        tap(page, "Save")
        tap(page, "Delivered as planned: Birch")
        tap(page, "Undo: Birch")
        tap(page, "Not delivered: Birch")
        page.get_by_role("radio", name="Closed").check()
        tap(page, "Save")
        page.reload()  # which only the service worker can answer
        told(page, "5 entries waiting")
        expect(page.get_by_text("Left on board: 3,500 L Diesel")).to_be_in_viewport()
        assert page.evaluate("document.documentElement.scrollWidth") <= 320
        tap(page, "I am back: trip 1")
        tap(page, "Fuel put back: trip 1")
        tap(page, "Save")

        with clock_at("08:00"):
            context.set_offline(False)
            signal_returns(page)
            told(page, "All sent. Put back 3,500")
            run = progress_of(day_of_tanker(cast.n1)).runs[0]
            assert [(f"{s.report.at:%H:%M}", s.report.litres.total()) for s in run.stops] == [
                ("07:00", 4000),
                ("07:00", 0),
            ]
            assert (len(kinds()), run.returned.total(), run.left_on_board) == (9, 3500, {})

            tap(page, "Broken down")
            page.get_by_role("dialog").get_by_label("Note").fill("Flat tyre")
            plan = replace_plan(cast, [(cast.n1, [cast.order_a, cast.order_b])])
            page.clock.fast_forward(20_000)
            expect(page.get_by_role("heading", name="Trip 2")).to_have_count(0)
            tap(page, "Yes, broken down")
            expect(page.get_by_role("alertdialog")).to_contain_text("Trip 2 is cancelled.")
            page.keyboard.press("Escape")
            tap(page, "I have seen this")
            tap(page, "Moving again")
            told(page, "All sent. Moving again")
            last = list(Report.objects.values_list("kind", "plan", "note"))[9:]
            assert last == [
                ("broken", plan.pk, "Flat tyre"),
                ("seen", plan.pk, ""),
                ("repaired", plan.pk, ""),
            ]


def replace_plan(cast, trips):
    return approved(cast.dispatcher, plan_with(cast.dispatcher, [cast.north], trips))


def test_plain_http_with_false_answers_two_tabs_and_a_revoked_link(cast, live_server, chromium):
    make_morning(cast)
    spare = add_tanker("N3", cast.north, [9000])
    with clock_at("05:30"):
        trips = [(cast.n1, [cast.order_a, cast.order_b]), (cast.n1, [cast.order_c])]
        replace_plan(cast, [*trips, (spare, [cast.order_d])])
    # The same server, by a spelling that browsers do not take for a secure context.
    office = live_server.url.replace("localhost", "[::ffff:7f00:1]")
    troubles = []

    def network(route):
        trouble = troubles.pop(0) if troubles and route.request.method == "POST" else None
        if trouble in (None, "lost"):
            answer = route.fetch(url=route.request.url.replace(office, live_server.url))
            return route.abort() if trouble else route.fulfill(response=answer)
        return route.fulfill(status=trouble, body="<h1>Sign in to this Wi-Fi</h1>")

    with clock_at("07:00"), phone(chromium, moment("07:00")) as context:
        context.route(f"{office}/**", network)
        first, second = context.new_page(), context.new_page()
        for page in first, second:
            page.goto(office + link_of(cast.n1))
            expect(page.get_by_text("This address has no HTTPS")).to_be_attached()
        second.evaluate("navigator.__defineGetter__('onLine', () => false)")
        tap(first, "Running late")
        troubles += [200, 404, 503, "lost"]
        tap(first, "30 min")
        told(first, "1 entry waiting on this phone. Keep this page open.")
        for _ in range(1000):
            if "All sent" in first.get_by_role("status").inner_text():
                break
            first.clock.fast_forward(1000)
        told(first, "All sent. Running 30 min late")
        assert (kinds(), troubles) == (["seen", "late"], [])

        revoke_link(cast.dispatcher, day_of_tanker(cast.n1))
        tap(second, "Delivered as planned: Alder")
        expect(first.get_by_role("button", name="Change: Alder")).to_be_visible()
        tap(first, "Delivered as planned: Birch")
        expect(first.get_by_text("This phone keeps 2 entries")).to_be_visible()
        expect(first.get_by_text("Cedar")).to_have_count(0)
        second.close()
        first.evaluate(SPOIL_THE_FIRST_WAITING_ENTRY)
        first.goto(office + link_of(cast.n1))
        expect(first.get_by_role("alert")).to_contain_text("Trip 1 has no stop 9.")
        assert list(Delivery.objects.values_list("order", flat=True)) == [cast.order_b.pk]
        tap(first, "Dismiss")
        told(first, "All sent. Birch")
        expect(first.get_by_role("region", name="1. Alder")).to_contain_text("Next")
        tap(first, "Open: loading of trip 1")  # which was forgotten
        tap(first, "Loaded as planned: trip 1")
        told(first, "All sent. Loaded")
        assert Report.objects.get(kind="loaded").at < moment("06:30")

        report(cast.n2, "delivered", "07:00", 3, 1, plan=cast.plan.pk)
        first.goto(office + link_of(spare))
        with first.expect_response(lambda response: response.request.method == "POST"):
            tap(first, "I have seen this")
        expect(first.get_by_role("region", name="1. Damson")).to_contain_text("Do not deliver.")
        expect(first.get_by_role("button", name="Delivered as planned")).to_have_count(0)


def test_a_long_sheet_with_its_code_prints_on_one_page(cast, live_server, page, visit):
    long_way = add_small_orders(cast, 30, name="A long name " * 4, address="A long address " * 6)
    Order.objects.update(note="Ring the bell. " * 6)
    with clock_at("00:00"):
        plan = replace_plan(cast, [(add_tanker("N3", cast.north, [900] * 12), long_way)])
        client = visit(cast.dispatcher)
        session = {"name": "sessionid", "value": client.session.session_key}
        page.context.add_cookies([session | {"url": live_server.url}])
        page.goto(f"{live_server.url}/plans/{plan.pk}/sheets/")
        for code in page.get_by_role("img", name="QR code").all():
            assert code.bounding_box()["width"] == pytest.approx(30 / 25.4 * 96, abs=2)
        assert page.get_by_role("img", name="QR code").count() == 2
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="Letter"))) == 2


def test_dips_with_no_signal_warn_at_once_and_are_sent_later(cast, live_server, chromium):
    make_morning(cast)
    with phone(chromium, moment("06:45")) as context:
        page = context.new_page()
        with clock_at("06:45"):
            for code, left in (("1", 9000), ("2", 8000)):
                selling(add_tank(cast.a, cast.diesel, code), daily=2000, left=left)
            report(cast.n1, "loaded", "06:30", 1)
            page.goto(live_server.url + link_of(cast.n1))
            expect(page.get_by_role("row", name="Tank 2")).to_contain_text("2,000")
            expect(page.get_by_text("opens again with no signal")).to_be_attached()
            told(page, "All sent")
        expect(page.get_by_role("button", name="Enter dips")).to_have_count(1)

        context.set_offline(True)
        page.reload()
        tap(page, "Enter dips: Alder")
        page.get_by_label("Tank 1, before").fill("19000")
        page.get_by_label("Tank 2, before").fill("19,500")
        expect(page.get_by_role("dialog")).to_contain_text(re.compile(r"1,500\sL too many"))
        page.get_by_label("Tank 1, before").fill("8.7")
        tap(page, "Save")
        expect(page.get_by_text("Tank 1, before: give whole litres")).to_be_visible()
        page.get_by_label("Tank 1, before").fill("8700")
        tap(page, "Save")
        expect(page.get_by_role("row", name="Tank 1")).to_contain_text("2,500")
        page.clock.fast_forward("20:00")
        tap(page, "Delivered as planned: Alder")
        tap(page, "Add or change dips: Alder")
        page.get_by_label("Tank 1, after").fill("11200")
        page.get_by_label("Tank 2, before").fill("")
        tap(page, "Save")
        told(page, "3 entries waiting")

        with clock_at("07:30"):
            context.set_offline(False)
            signal_returns(page)
            told(page, "All sent")
            expect(
                page.get_by_text(re.compile(r"8,700\sL before, 11,200\sL after"))
            ).to_be_visible()
    before, after = Reading.objects.filter(source="driver")
    assert (before.litres, after.litres) == (8700, 11_200)
    assert before.taken_at < Delivery.objects.get().report.at < after.taken_at
