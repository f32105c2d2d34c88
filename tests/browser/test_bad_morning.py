"""A bad morning on three phones: two drivers' and the dispatcher's."""

from collections import Counter
from contextlib import ExitStack, contextmanager

import pytest
from django.db.models import Sum
from playwright.sync_api import expect

from deliveries.models import Delivery, Kind, ReportLine
from orders.models import OrderLine
from planning.tasks import run_next_job
from tests.support.browser import open_tab
from tests.support.cast import DATE, PASSWORD
from tests.support.morning import make_morning
from tests.support.phone import link_of
from tests.support.replans import timetable
from tests.support.reports import clock_at, moment

pytestmark = pytest.mark.browser
WIDTH = 390


class Morning:
    """Keeps the server's clock and the phones' together."""

    def __init__(self, chromium, stack):
        self._chromium, self._stack, self._phones = chromium, stack, []

    def phone(self, url):
        page = self._stack.enter_context(open_tab(self._chromium))
        page.set_viewport_size({"width": WIDTH, "height": 800})
        page.clock.install(time=moment("06:00"))
        page.goto(url)
        self._phones.append(page)
        return page

    @contextmanager
    def at(self, clock):
        with clock_at(clock):
            for page in self._phones:
                page.clock.set_system_time(moment(clock))
            yield
            for page in self._phones:
                assert page.evaluate("document.documentElement.scrollWidth") <= WIDTH


def tap(page, name):
    page.clock.fast_forward(700)  # past the pause that catches a double tap
    page.get_by_role("button", name=name, exact=True).click()


def all_sent(page, last):
    expect(page.get_by_role("status")).to_contain_text(f"All sent. {last}")


def litres_by_product(lines):
    return Counter(dict(lines.order_by().values_list("product__code").annotate(Sum("litres"))))


def test_a_short_delivery_a_breakdown_a_rush_order_and_a_replan(cast, live_server, chromium):
    c, url = make_morning(cast), live_server.url
    with ExitStack() as stack:
        morning = Morning(chromium, stack)
        with morning.at("06:00"):
            n1, n2 = (morning.phone(url + link_of(tanker)) for tanker in (c.n1, c.n2))
            office = morning.phone(url)
            office.get_by_label("Username").fill("dispatcher")
            office.get_by_label("Password").fill(PASSWORD)
            tap(office, "Sign in")
            office.wait_for_url("**/today/")
        with morning.at("06:30"):
            for page, trip in (n1, 1), (n2, 3):
                tap(page, f"Loaded as planned: trip {trip}")
                all_sent(page, "Loaded")

        n1.context.set_offline(True)
        with morning.at("07:02"):
            tap(n1, "Other litres: Alder")
            n1.get_by_label("Diesel, litres").fill("1800")
            n1.get_by_label("Why?").first.select_option("tank_full")
            tap(n1, "Save")
        with morning.at("07:28"):
            tap(n1, "Delivered as planned: Birch")
            expect(n1.get_by_role("status")).to_contain_text("2 entries waiting")
        with morning.at("07:50"):
            tap(n2, "Delivered as planned: Damson")
            tap(n2, "Broken down")
            tap(n2, "Yes, broken down")
            all_sent(n2, "Broken down")
            assert not Delivery.objects.filter(order=c.order_a).exists()
            n1.context.set_offline(False)
            tap(n1, "I am back: trip 1")
            all_sent(n1, "Back")
            assert f"{Delivery.objects.get(order=c.order_a).report.at:%H:%M}" == "07:02"

        with morning.at("07:55"):
            office.goto(f"{url}/orders/new/?date={DATE}&reference=rush")
            office.get_by_label("Station").select_option(label="B · Birch")
            office.get_by_label("Petrol (L)").fill("3000")
            tap(office, "Save")
            office.wait_for_url(lambda address: "/new/" not in address)
            office.goto(f"{url}/today/")
            short = office.get_by_role("article", name="Alder is 1,200 L short")
            short.get_by_role("button", name="Order for today").click()
            expect(short).to_have_count(0)
            breakdown = office.get_by_role("article", name="N2 broke down at 07:50")
            breakdown.get_by_role("link", name="Replan").click()
            expect(office.get_by_label("Tanker N2")).to_contain_text("Elm (to another tanker)")
            expect(office.get_by_label("Tanker N1")).to_contain_text("Assumed under way")
            office.get_by_label("Time limit").fill("2")
            tap(office, "Replan the rest")
            office.wait_for_url("**/jobs/*/")
            assert run_next_job()
            office.reload()
            expect(office.locator("#changes")).to_contain_text("Elm: from N2 to N1")
            tap(office, "Approve")
            expect(office.get_by_role("link", name="changed trip")).to_be_visible()
            office.goto(f"{url}/today/")
            expect(office.get_by_role("button", name="Mark as told")).to_have_count(2)
            for page, news in (n1, "Elm"), (n2, "Trip 3 no longer stops at Elm."):
                page.clock.fast_forward(30_000)
                expect(page.get_by_role("alertdialog")).to_contain_text(news)
                tap(page, "I have seen this")
                all_sent(page, "")
            office.reload()
            expect(office.get_by_role("button", name="Mark as told")).to_have_count(0)

        plan = c.plan.replan_jobs.get().plan
        trips = timetable(plan)
        assert (trips.pop(1), trips.pop(3)) == ("N1* 06:00-07:50 A B", "N2* 06:00-07:50 D")
        assert all(line.startswith("N1") for line in trips.values())
        with morning.at("18:00"):
            for trip in plan.trips.filter(number__in=trips).order_by("start"):
                tap(n1, f"Loaded as planned: trip {trip.number}")
                for stop in trip.stops.all():
                    tap(n1, f"Delivered as planned: {stop}")
                tap(n1, f"I am back: trip {trip.number}")
            all_sent(n1, "Back")
            office.reload()
            for left in 2, 1:
                put_back = office.get_by_role("button", name="Record as put back")
                expect(put_back).to_have_count(left)
                put_back.first.click()
            expect(office.get_by_role("article")).to_have_count(0)
            expect(
                office.get_by_text("26,700 planned: 25,500 delivered, 1,200 ordered")
            ).to_be_visible()

    lines = ReportLine.objects.all()
    delivered = litres_by_product(lines.filter(report__delivery__isnull=False))
    loaded, put_back = (
        litres_by_product(lines.filter(report__kind=kind)) for kind in (Kind.LOADED, Kind.RETURNED)
    )
    wanted = OrderLine.objects.filter(order__station__depot=c.north, order__one_off=False)
    assert delivered == litres_by_product(wanted) == {"diesel": 16_500, "petrol": 9000}
    assert (loaded, put_back) == (delivered + put_back, {"diesel": 1200, "petrol": 4000})
