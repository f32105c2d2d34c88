import html
import json
import re
from functools import partial

import pytest

from accounts.models import Change
from fleet.models import Station
from orders.models import Order
from orders.services import Line
from stock.files.proposals import problem_with, proposals_of
from stock.files.stock_file import parse_stock_file
from stock.models import DayOff, SalesChange, Tank
from stock.proposals.accepting import accept
from tests.deliveries.test_at_once import at_once
from tests.support.cast import DATE, add_order
from tests.support.proposals import TOMORROW, accept_shown, proposed, shown, stock_north
from tests.support.reports import clock_at
from tests.support.tanks import add_tank, selling

URL = f"/orders/propose/?date={DATE}"


@pytest.fixture
def c(cast):
    with clock_at("05:00"):
        yield stock_north(cast)


def form_of(answer, **choices):
    preview = html.unescape(re.search(r'name="preview" value="([^"]*)"', answer.text)[1])
    return {"preview": preview, "choices": json.dumps(choices), "then": "plan"}


def test_one_click_makes_the_orders_and_leads_to_planning_and_a_second_does_no_harm(c, visit):
    client = visit(c.dispatcher)
    assert URL in client.get(f"/orders/day/?date={DATE}").text
    page = client.get("/orders/propose/")
    assert re.search("Must go.*Alder.*Diesel runs out.*Should go.*Could go", page.text, re.S)
    assert "Damson" not in page.text
    for said in ("3 orders added", "as you chose"):
        answer = client.post(URL, form_of(page), follow=True)
        assert answer.redirect_chain == [(f"/plan/?date={DATE}&depots={c.north.pk}", 302)]
        assert said in answer.text
    assert Order.objects.count() == 3
    assert "orders are up to date" in client.get(URL).text


def test_no_tanker_is_promised_on_a_day_off(c, visit):
    later = TOMORROW + (TOMORROW - DATE)
    DayOff.objects.create(depot=c.north, date=later)
    page = visit(c.dispatcher).get(f"/orders/propose/?date={later}").text
    assert "It cannot safely wait for Saturday." in page
    assert "a tanker can come" not in page


def test_a_refusal_keeps_what_was_typed(c, visit):
    client = visit(c.dispatcher)
    typed = {str(c.a.pk): {"litres": {c.diesel.pk: "<lots>"}}, str(c.b.pk): {"window": ["9", ""]}}
    answer = client.post(URL, form_of(client.get(URL), **typed))
    for text in ("Nothing was saved", "Write whole litres", 'value="&lt;lots&gt;"', 'value="9"'):
        assert text in answer.text
    assert not Order.objects.exists()
    form = form_of(answer)
    add_order(c.b, {c.diesel: 9000})
    assert "Birch changed in the meantime" in client.post(URL, form).text
    with clock_at("05:00", TOMORROW):
        assert "14 days ahead" in client.post(URL, form).text


@pytest.mark.parametrize(
    "choices",
    ["[1]", "{", '{"x": {}}', '{"1": 5}', '{"1": {"ticked": 0}}', '{"1": {"litres": ["1"]}}'],
)
def test_malformed_choices_are_refused(cast, visit, choices):
    assert visit(cast.dispatcher).post(URL, {"choices": choices}).status_code == 400


def test_a_manager_only_reads_and_a_company_with_no_tanks_sees_no_link(c, visit):
    page = visit(c.manager).get(URL).text
    assert "Alder" in page
    assert "Accept" not in page
    Tank.objects.update(retired=True)
    client = visit(c.dispatcher)
    assert "Propose" not in client.get(f"/orders/day/?date={DATE}").text
    assert "No station here has tanks" in client.get(URL).text


@pytest.mark.parametrize("date", [DATE, TOMORROW])
def test_the_stock_file_gives_nearly_the_same_proposals(c, visit, date):
    Station.objects.update(opens=300, closes=1200, service_minutes=20, max_tanker_litres=12_000)
    DayOff.objects.create(depot=c.north, weekday=4)
    SalesChange.objects.create(depot=c.north, first_day=TOMORROW, last_day=TOMORROW, percent=40)
    selling(add_tank(c.c, c.diesel, code="2"), daily=900, left=4000)
    selling(add_tank(c.c, c.petrol, code="3"), daily=1500, left=5000)
    add_order(c.b, {c.diesel: Line(1500)})
    accept_shown(c, date=date)
    answer = visit(c.manager).get(f"/orders/propose/stock.json?date={date}&depot={c.north.pk}")
    stock = parse_stock_file(json.loads(answer.content))
    from_file = {each.station: each for each in proposals_of(stock)}
    assert len(from_file) >= 2
    assert from_file.keys() == proposed(date).keys()
    for code, order in proposed(date).items():
        lines, proposal = order.lines.all(), from_file[code]
        least = {line.product.code: line.litres for line in lines if line.litres}
        assert proposal.litres == pytest.approx(least, abs=200)
        assert proposal.max_litres == pytest.approx(
            {n.product.code: n.most for n in lines}, abs=200
        )
        assert proposal.reason == order.reason
    kept = len(problem_with(stock, [])["orders"])
    assert kept == (date == DATE)


def test_several_dispatchers_at_once_make_each_order_once(transactional_db, c):
    seen = partial(accept, c.dispatcher, DATE, shown(c).steps)
    unseen = partial(accept_shown, c)
    outcomes = at_once(seen, seen, unseen, unseen)
    assert sorted(sum(map(len, each.orders.values())) for each in outcomes) == [0, 0, 0, 3]
    assert Order.objects.count() == Change.objects.filter(action="Proposed").count() == 3


@pytest.mark.browser
def test_unticking_altering_and_requiring_in_a_browser(live_server, c, page):
    from playwright.sync_api import expect

    from tests.support.browser import sign_in

    sign_in(page, live_server.url + URL, "dispatcher")
    alder, birch, cedar = (page.locator(f'[data-station="{row.pk}"]') for row in (c.a, c.b, c.c))
    cedar.get_by_label("Accept for Cedar").uncheck()
    birch.get_by_label("Accept for Birch").uncheck()
    expect(page.locator("#total-noun")).to_have_text("order")
    birch.get_by_label("Accept for Birch").check()
    alder.get_by_label("Diesel").fill("19000")
    expect(alder).to_contain_text("May not fit")
    birch.get_by_label("Required").check()
    birch.get_by_label("Until").fill("11:30")
    expect(page.locator("#accept-status")).to_have_text("Accepting adds 2 orders.")
    required = int(page.locator("#total-least").inner_text().replace(",", ""))
    page.get_by_role("button", name="Accept and plan the day").click()
    expect(page.get_by_text("19,000 L of Diesel may not fit")).to_be_visible()
    orders = proposed()
    assert (orders.keys(), orders["B"].window) == ({"A", "B"}, "until 11:30")
    assert 19_000 < required == sum(order.total_litres for order in orders.values())
