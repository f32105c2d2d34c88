import re

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from fleet.models import Depot
from orders.models import Order
from tests.support.browser import sign_in
from tests.support.cast import make_plan

pytestmark = pytest.mark.browser


def test_a_dispatcher_approves_from_today_and_a_manager_reviews(live_server, cast, page):
    Depot.objects.filter(pk=cast.north.pk).update(name="<b>North")
    Order.objects.update(date=timezone.localdate())
    plan = make_plan(cast.dispatcher, cast.north, date=timezone.localdate())
    sign_in(page, live_server.url, "dispatcher")
    page.get_by_role("link", name="Review and approve").click()
    page.get_by_role("button", name="Approve").click()
    expect(page.get_by_text(f"{plan} is approved.")).to_be_visible()
    page.get_by_role("button", name="Sign out").click()

    sign_in(page, live_server.url, "manager")
    page.get_by_role("button", name="Distance").click()
    expect(page.get_by_role("heading", name="Distance (km) by day")).to_be_visible()
    drawn = "Chart.getChart(document.querySelector('[data-chart=depots]')).data"
    assert page.evaluate(f"[{drawn}.labels, {drawn}.datasets[0].data]") == [["<b>North"], [27]]
    with page.expect_download() as download:
        page.get_by_role("link", name="Export to Excel").click()
    assert download.value.suggested_filename.endswith(".xlsx")

    page.locator("[data-chart=depots]").click()
    page.wait_for_url(re.compile(f"depot={cast.north.pk}"))
    page.get_by_role("tabpanel").get_by_role("link", name="<b>North").click()
    page.wait_for_url(live_server.url + plan.get_absolute_url())
