import pytest
from playwright.sync_api import expect

from fleet.models import Site, Station
from orders.models import Order
from orders.services import set_lines
from tests.support.browser import sign_in
from tests.support.cast import DATE

pytestmark = pytest.mark.browser


@pytest.fixture
def grid(live_server, cast, page):
    Station.objects.create(code="C", name="Cedar", depot=cast.north)
    sign_in(page, f"{live_server.url}/orders/day/?date={DATE}", "dispatcher")
    return page


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def paste(page, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    press(page, "Control+v")


def stored(date=DATE):
    orders = Order.objects.filter(date=date, cancelled=False, station__depot__code="N")
    return {order.station.code: [line.litres for line in order.lines.all()] for order in orders}


def test_a_day_is_entered_from_the_keyboard_alone(grid):
    status, summary = grid.locator("#grid-status"), grid.locator(".grid-summary")
    grid.get_by_label("Find a station").focus()
    press(grid, "ArrowDown", *"3500", "Enter", "Delete", "ArrowDown", *"9", "Escape")
    press(grid, "Tab", *"21000", "Shift+Enter")
    expect(summary).to_contain_text("26,500 L in 2 orders")
    expect(summary).to_contain_text("500 L over capacity")
    expect(status).to_have_text("3 cells not saved; saving cancels 1 order")
    press(grid, "Control+s")
    expect(status).to_have_text("Saved 3 orders.")
    expect(grid.get_by_label("Petrol for Birch")).to_be_focused()
    assert stored() == {"A": [3500, 2000], "C": [21000]}

    press(grid, "ArrowLeft")
    paste(grid, "1\t2\t3\n")
    expect(status).to_contain_text("Nothing was pasted")
    paste(grid, "1.200\t3 400 L\r\n5000.00\t2,5\r\n")
    press(grid, "Control+s")
    expect(status).to_contain_text("Petrol for Cedar: “2,5” is not a whole number of litres")
    press(grid, "Delete", "Control+s")
    expect(status).to_have_text("Saved 2 orders.")
    assert stored() == {"A": [3500, 2000], "B": [1200, 3400], "C": [5000]}

    press(grid, "Escape", *"bir", "Enter")
    expect(grid.locator("tbody tr:visible")).to_have_count(1)
    press(grid, "ArrowRight", "ArrowRight", "Enter")
    grid.get_by_label("Earliest").fill("0630")
    press(grid, "Enter")
    expect(grid.get_by_role("link", name="from 06:30")).to_be_visible()

    grid.get_by_label("The day after").press("Enter")
    expect(summary).to_contain_text("0 L in 0 orders")
    expect(summary).to_be_visible()
    grid.get_by_role("button", name="Copy from another day").press("Enter")
    grid.get_by_role("button", name="Wed 25 Mar").press("Enter")
    expect(summary).to_contain_text("15,100 L in 3 orders")

    grid.set_viewport_size({"width": 390, "height": 800})
    cell = grid.locator(".cell", has=grid.get_by_label("Petrol for Birch"))
    assert cell.evaluate("cell => getComputedStyle(cell, '::before').content") == '"Petrol"'
    assert grid.locator(".order-grid").evaluate("table => table.scrollWidth") <= 390


def test_a_colleagues_change_is_shown_before_it_is_kept_or_replaced(grid, cast):
    status = grid.locator("#grid-status")
    for answer, theirs, mine, kept in (("Save", 4000, 100, 100), ("Keep theirs", 4400, 200, 4400)):
        set_lines(cast.order_b, {cast.diesel: theirs})
        grid.get_by_label("Diesel for Alder").fill(str(mine))
        grid.get_by_label("Diesel for Birch").fill(str(mine))
        press(grid, "Control+s")
        expect(grid.get_by_text(f"Now {theirs:,}")).to_be_visible()
        assert stored()["B"] == [theirs]
        grid.get_by_role("button", name=answer).click()
        if answer != "Save":
            press(grid, "Control+s")
        expect(status).to_contain_text("Saved")
        assert stored() == {"A": [mine, 2000], "B": [kept]}


def test_the_plan_form_lists_faults_as_the_day_is_chosen(live_server, cast, page):
    Site.objects.update(loading_minutes=30, service_minutes=30)
    set_lines(cast.order_far, {cast.diesel: 9500})
    sign_in(page, f"{live_server.url}/plan/", "admin")
    findings = page.locator("#preflight")
    page.get_by_text("Southdepot", exact=True).click()
    expect(findings).to_contain_text("Southdepot has no orders for this day")
    page.get_by_label("Date").fill(str(DATE))
    expect(findings).to_contain_text("The order for Farstation cannot be served")
    expect(page.locator("#depots")).to_contain_text("1 order · 9,500 L")
    page.get_by_text("North", exact=True).click()
    expect(findings).to_contain_text("Ready to plan")


def test_a_range_is_typed_and_totalled_at_both_ends(grid, cast):
    summary, cell = grid.locator(".grid-summary"), grid.get_by_label("Diesel for Birch")
    expect(summary.get_by_text("With top-ups")).to_be_hidden()
    cell.fill("9000-4000")
    expect(cell).to_have_attribute("aria-invalid", "true")
    cell.fill("4000-9000")
    press(grid, "Tab")
    expect(cell).to_have_value("4,000–9,000")
    expect(summary).to_contain_text("9,000 L in 2 orders")
    expect(summary).to_contain_text("up to 14,000 L")
    press(grid, "Control+s")
    expect(grid.locator("#grid-status")).to_have_text("Saved 1 order.")
    assert cast.order_b.span == "4,000–9,000"
