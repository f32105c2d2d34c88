import pytest
from playwright.sync_api import expect

from planning.models import Plan
from tests.browser.test_plan_page import drag, told
from tests.support.browser import sign_in
from tests.support.cast import add_tanker
from tests.support.plans import add_small_orders, layout, plan_with

pytestmark = pytest.mark.browser


def thirty_trips(cast):
    """Trip n is on tanker Tn, and stops at X(2n - 2) and X(2n - 1). Trip 9 has no room left."""
    orders, trips = add_small_orders(cast, 60), []
    for n in range(1, 31):
        tanker = add_tanker(f"T{n:02}", cast.north, [200 if n == 9 else 2000] * 2)
        trips.append((tanker, orders[2 * n - 2 : 2 * n]))
    return plan_with(cast.dispatcher, [cast.north], trips)


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def open_trips(page):
    return page.locator(".trip[data-open]").evaluate_all("all => all.map(t => +t.dataset.trip)")


def test_thirty_trips_by_keyboard_and_mouse(live_server, cast, page, settings):
    settings.TILE_URL = ""
    plan = thirty_trips(cast)
    plan.trips.filter(number=4).update(locked=True)
    sign_in(page, live_server.url, "dispatcher")
    page.goto(live_server.url + plan.get_absolute_url())
    expect(page.locator("#trip-30 .trip-row")).to_contain_text("X58, X59")
    assert page.locator(".trip-table").bounding_box()["height"] < 1100

    # Nine keys move X41 to trip 17. The number is typed before the list has come.
    press(page, "/", "x", "4", "1", "Enter", "Enter", "1", "7")
    expect(page.get_by_role("radio", name="Trip 17, tanker T17")).to_be_checked()
    press(page, "Enter")
    told(page, "of trip 17")
    assert "X41" in layout(plan)[17][1]
    expect(page.locator("#trip-17 [data-site=X41]")).to_be_focused()
    assert open_trips(page) == [17, 21]

    narrow_the_destinations(page)
    press(page, "Control+z")
    told(page, "Undid")
    expect(page.locator("#trip-21 [data-site=X41]")).to_be_focused()
    walk_the_rows(page)

    page.set_viewport_size({"width": 1440, "height": 1200})
    page.get_by_role("button", name="Close all").click()
    page.locator("#trip-2 .stations").click()
    drag(page, "X2", page.locator("#trip-5 .trip-row"))
    told(page, "of trip 5")
    page.reload()
    expect(page.locator("#trip-5 [data-site=X2]")).to_be_visible()
    page.locator(".track [data-trip='3'] .loading").click()
    assert open_trips(page) == [2, 3, 5]
    page.locator(".track [data-trip='2'] .loading").click()
    assert open_trips(page) == [2, 5]

    page.set_viewport_size({"width": 390, "height": 800})
    page.get_by_role("button", name="Discard", exact=True).click()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.get_by_role("button", name="Discard draft plan").click()
    expect(page.get_by_role("main")).to_contain_text("was discarded by dispatcher")
    assert not Plan.objects.exists()


def narrow_the_destinations(page):
    press(page, "Enter")
    dialog = page.get_by_role("dialog")
    typed, chosen = dialog.get_by_role("textbox"), dialog.locator("label:has(:checked)")
    expect(typed).to_be_focused()
    for text, found in [("x5", "Trip 3,"), ("T12", "Trip 12,"), ("n2", "New trip on N2")]:
        typed.fill(text)
        expect(chosen).to_contain_text(found)
    # Neither a full trip nor a locked one gives way to another with that digit in a name.
    for text, said in [("9", "T09 holds 400 L"), ("4", "Nowhere matches")]:
        typed.fill(text)
        press(page, "Enter")
        expect(dialog.get_by_text(said).first).to_be_visible()
        expect(chosen).to_have_count(0)
    press(page, "Escape")


def walk_the_rows(page):
    press(page, "/", "Escape", "4", "Enter")
    expect(page.locator("#open-4")).to_be_focused()
    press(page, "Enter", "ArrowDown", "Enter")
    told(page, "Trip 4 is locked")
    press(page, "Escape", "Escape", "ArrowDown", "ArrowDown", "ArrowDown", "ArrowDown")
    expect(page.locator("#open-2")).to_be_focused()  # past the two unserved orders
    press(page, "ArrowRight", "ArrowDown", "Shift+ArrowDown")
    told(page, "Moved X2 to stop 2 of trip 2")
    expect(page.locator("#trip-2.picked [data-site=X2]")).to_be_focused()
