import pytest
from playwright.sync_api import expect

from deliveries.models import Shortfall
from tests.support.browser import sign_in
from tests.support.morning import make_morning
from tests.support.reports import clock_at, report

pytestmark = pytest.mark.browser


def test_the_board_refreshes_around_a_half_filled_form(cast, live_server, page):
    m = make_morning(cast)
    report(m.n1, "delivered", "07:02", 1, 1, {m.diesel: 2200, m.petrol: 2000})
    page.clock.install()
    with clock_at("07:15"):
        sign_in(page, f"{live_server.url}/today/", "dispatcher")
        page.set_viewport_size({"width": 390, "height": 500})
        page.get_by_text("A later day…").click()
        date = page.get_by_label("Day to order it for")
        date.fill("2026-03-30")
        date.evaluate("input => input.scrollIntoView({behavior: 'instant'})")
        place = date.bounding_box()["y"]

        report(m.n2, "broken", "07:10")
        page.clock.fast_forward(15_000)
        expect(page.get_by_role("article").first).to_contain_text("N2 broke down at 07:10")
        expect(date).to_be_focused()
        expect(date).to_have_value("2026-03-30")
        assert date.bounding_box()["y"] == pytest.approx(place, abs=2)
        assert page.evaluate("document.documentElement.scrollWidth") == 390

        page.get_by_role("button", name="Order for that day").click()
        expect(page.get_by_text("800 L for Alder is ordered for Monday 30 March.")).to_be_visible()
    assert Shortfall.objects.get().new_order.total_litres == 800
