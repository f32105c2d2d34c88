import re
from urllib.parse import urljoin

import pytest
from playwright.sync_api import expect

from fleet.models import Site
from orders.models import Order
from tests.support.browser import sign_in
from tests.support.cast import add_tanker
from tests.support.long_days import loadings, long_plan, stretch
from tests.support.plans import add_small_orders, layout, north_plan, plan_with
from tests.support.roads import store_shape

pytestmark = pytest.mark.browser


@pytest.fixture
def open_plan(live_server, cast, page, settings):
    settings.TILE_URL = ""

    def open_it(plan, route=""):
        sign_in(page, live_server.url, "dispatcher")
        page.goto(live_server.url + plan.get_absolute_url() + route)

    return open_it


def drag(page, station, target):
    """Drag an order by its handle to the top of `target`, which may appear only once it moves."""
    page.get_by_role("button", name=f"Move {station}", exact=True).hover()
    page.mouse.down()
    grip = page.get_by_role("button", name=f"Move {station}", exact=True).bounding_box()
    page.mouse.move(grip["x"] - 30, grip["y"] + 10, steps=3)
    expect(page.locator("#trips")).to_have_class(re.compile("dragging"))
    box = target.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 4, steps=3)
    ghost = target.locator("xpath=ancestor-or-self::ol").locator(".sortable-ghost")
    expect(ghost.or_(target.and_(page.locator(".aimed-at")))).to_have_count(1)
    page.mouse.up()


def told(page, text):
    expect(page.locator("#outcome")).to_contain_text(text)
    expect(page.locator("#trips")).not_to_have_class(re.compile("busy"))


def test_edit_by_drag_undo_and_approve(cast, page, open_plan):
    [small] = add_small_orders(cast, 1)
    small.tankers.set([cast.n2])
    trips = [(cast.n1, [cast.order_a, cast.order_b]), (cast.n2, [small])]
    plan = plan_with(cast.dispatcher, [cast.north], trips)
    page.set_viewport_size({"width": 1440, "height": 1100})
    open_plan(plan)

    drag(page, "X0", page.locator("#trip-1 li[data-site=A]"))
    told(page, "Not changed. N1 is not allowed to serve X0")
    expect(page.locator("#trip-2 .stops")).to_contain_text("X0")
    drag(page, "Birch", page.locator("#trip-2 li[data-site=X0]"))
    told(page, re.compile(r"Moved Birch to stop \d of trip 2\.\s+Cost \+\d"))
    expect(page.locator("#trip-2 .rig")).to_contain_text("2,600")
    expect(page.locator("#map .stop.colour-2")).to_have_count(2)
    expect(page.locator(".track .colour-2 .unloading")).to_have_count(2)
    drag(page, "Alder", page.locator("[data-zone=out]"))
    told(page, "Took Alder out of the plan")
    expect(page.locator("#unserved")).to_contain_text("Alder")
    drag(page, "Alder", page.locator("[data-zone=new]"))
    page.get_by_role("dialog").get_by_role("button", name="Move").click()
    told(page, "Moved Alder to new trip 3 on N1")

    for action in ("Moved Alder", "Took Alder out", "Moved Birch"):
        page.get_by_role("button", name="Undo").click()
        told(page, f"Undid “{action}")
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    assert layout(plan) == {1: ("N1", ["A", "B"]), 2: ("N2", ["X0"])}
    page.get_by_role("button", name="Approve").click()
    expect(page.get_by_role("main")).to_contain_text(f"{plan} is approved.")
    page.get_by_role("button", name="Edit a copy").click()
    expect(page.get_by_role("main")).to_contain_text(f"Copied from plan {plan.pk}")


def test_the_map_follows_the_roads_that_are_stored(cast, page, open_plan, settings, live_server):
    settings.OSRM_URL = live_server.url  # pages read stored shapes, and never ask the server
    ends = (cast.north.lat, cast.north.lon), (cast.a.lat, cast.a.lon)
    store_shape(ends, [[53.5, -7.04]])
    open_plan(north_plan(cast))
    expect(page.locator(".route")).to_have_attribute("d", re.compile(r"^M[^L]+(L[^L]+){4}$"))
    page.get_by_role("button", name="Larger map").click()
    assert page.locator("#map").bounding_box()["width"] > 1000
    expect(page.locator("#map .pin.depot > span")).to_be_in_viewport()


def test_edit_by_keyboard_with_names_that_look_like_markup(cast, page, open_plan):
    Site.objects.filter(code="B").update(name="<b>=1+1")
    plan = north_plan(cast)
    open_plan(plan)
    page.locator("#map .stop > span", has_text="2").hover()
    expect(page.locator(".leaflet-tooltip").last).to_contain_text("<b>=1+1")
    page.locator("#map .stop > span", has_text="2").click()
    expect(page.locator("#trip-1")).to_have_class(re.compile("picked"))

    grip = page.get_by_role("button", name="Move <b>=1+1")
    grip.press("ArrowUp")
    told(page, "Moved <b>=1+1 to stop 1 of trip 1. Cost unchanged")
    expect(grip).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_role("radio", name="Stop 2 of this trip")).to_be_checked()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    told(page, "to new trip 2 on N2. Cost +167.00 EUR")
    expect(grip).to_be_focused()
    expect(page.locator("#figures")).to_contain_text("294.00")
    expect(page.locator("#claims")).to_contain_text("above optimal")
    page.keyboard.press("Control+z")
    told(page, "Undid")
    expect(page.locator("#claims")).to_contain_text("Optimal")
    assert layout(plan) == {1: ("N1", ["B", "A"])}

    page.get_by_role("searchbox").fill("nowhere")
    expect(page.get_by_text("No trip matches.")).to_be_visible()

    change_the_terminal(stretch(cast), page)


def change_the_terminal(cast, page):
    plan = long_plan(cast)
    page.goto(urljoin(page.url, plan.get_absolute_url()))
    expect(page.locator("#map .route.approach")).to_have_count(1)
    expect(page.locator("#map .pin.terminal")).to_contain_text("Harbour")
    change = page.get_by_role("button", name="Change where trip 1 loads")
    change.click()
    expect(page.get_by_role("dialog")).to_contain_text("+25.00 EUR")
    page.get_by_role("button", name="Load there").click()
    told(page, "Had trip 1 load at North instead of Harbour. Cost +25.00 EUR")
    expect(change).to_be_focused()
    expect(page.locator("#map .route.approach")).to_have_count(0)
    # The loading and the break are listed too, and must not count as stops.
    page.set_viewport_size({"width": 1440, "height": 1100})
    drag(page, "Alder", page.locator("#trip-1 li[data-site=B]"))
    told(page, re.compile("Moved Alder to stop [12] of trip 1"))
    page.locator("#trip-1 .grip").first.press("ArrowDown")
    told(page, "to stop 2 of trip 1. Cost unchanged")
    assert list(loadings(plan)) == [1]


@pytest.mark.parametrize(("paper", "width"), [("A4", 1440), ("Letter", 390)])
def test_each_sheet_prints_on_one_page_however_long(cast, page, open_plan, paper, width):
    long_way = add_small_orders(cast, 40, name="A long name " * 8, address="A long address " * 9)
    Order.objects.update(note="Ring the bell. " * 6)
    trips = [(cast.n1, [cast.order_a]), (add_tanker("N3", cast.north, [900] * 12), long_way)]
    open_plan(plan_with(cast.dispatcher, [cast.north], trips), "sheets/")
    page.set_viewport_size({"width": width, "height": 900})
    page.reload()
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 4
