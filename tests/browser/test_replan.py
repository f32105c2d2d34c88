import pytest
from playwright.sync_api import expect

from tests.support.browser import sign_in

pytestmark = [pytest.mark.browser, pytest.mark.processes]


def test_plan_approve_lock_and_replan_through_a_real_worker(default_mode, page):
    default_mode.run("migrate")
    default_mode.run("shell", "-c", "from tests.support.cast import make_cast; make_cast()")
    default_mode.serve("start")
    sign_in(page, default_mode.url, "dispatcher")
    page.goto(f"{default_mode.url}/plan/?date=2026-03-25&time_limit=2")
    page.get_by_role("button", name="Plan", exact=True).click()
    page.wait_for_url("**/plans/1/", timeout=300_000)
    page.get_by_role("button", name="Approve").click()
    expect(page.get_by_role("main")).to_contain_text("Plan 1 is approved.")
    page.get_by_role("button", name="Lock trip 1").click()
    expect(page.locator("#outcome")).to_contain_text("Locked trip 1.")
    as_locked = page.locator("#trip-1").inner_text()

    page.goto(f"{default_mode.url}/orders/new/?date=2026-03-25&reference=late")
    page.get_by_label("Station").select_option(label="B · Birch")
    page.get_by_label("Diesel (L)").fill("400")
    page.get_by_role("button", name="Save", exact=True).click()
    page.wait_for_url(lambda url: "/new/" not in url)
    page.goto(f"{default_mode.url}/plans/1/")
    page.get_by_role("link", name="Replan").click()
    expect(page.get_by_role("main")).to_contain_text("The order for Birch is new.")
    page.get_by_role("button", name="Replan the rest").click()
    page.wait_for_url("**/plans/2/", timeout=120_000)

    assert page.locator("#trip-1").inner_text() == as_locked
    expect(page.get_by_role("button", name="Lock trip 1", pressed=True)).to_be_visible()
    expect(page.locator("#trip-2")).to_contain_text("Diesel 400 L")
    page.get_by_role("link", name="Compare").click()
    expect(page.get_by_role("row", name="Planned litres")).to_contain_text("+400 L")
