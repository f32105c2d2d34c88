import datetime
from decimal import Decimal

import pytest

from accounts.audit import changes_of
from fleet.models import Allocation, Depot, Distance, FuelPrice, Membership
from fleet.services import set_week
from fleet.supply import prices_on, set_allocation, set_price
from planning.plans.approval import approve_plan
from tests.support.cast import DATE
from tests.support.form_inputs import FormInputs
from tests.support.plans import north_plan

DAY = datetime.timedelta(1)
QUERY = f"?date={DATE}"
FUEL = f"/fuel/{QUERY}"


@pytest.fixture
def port(cast):
    port = Depot.objects.create(code="PORT", name="Port", lat=53.4, lon=-6.9, fuel="listed")
    port.products.add(cast.diesel)
    port.serves.add(cast.north, cast.south)
    return port


def resubmit(client, record, **changes):
    address = record.get_absolute_url()
    form = FormInputs(client.get(address).text, None).values
    return client.post(address, form | changes, follow=True)


def test_a_tanker_lists_only_depots_that_serve_its_own(cast, port, visit):
    resubmit(visit(cast.dispatcher), cast.n1, loads_at=[port.pk])
    assert cast.n1.loading_depots == [port]
    refused = resubmit(visit(cast.admin), cast.n1, loads_at=[cast.south.pk])
    assert "Southdepot does not serve North." in refused.text
    assert cast.n1.loading_depots == [port]


def test_ending_a_service_or_retiring_takes_the_terminal_off_tankers_lists(cast, port, visit):
    client = visit(cast.admin)
    cast.n1.loads_at.add(port, cast.north)
    cast.s1.loads_at.add(port)
    resubmit(client, cast.south, fuel="none")
    resubmit(client, port, serves=[cast.south.pk])
    assert (cast.n1.loading_depots, cast.s1.loading_depots) == ([cast.north], [port])
    assert changes_of(cast.n1).get().differences == [["Loads at", "N, PORT", "N"]]
    assert "Left with nowhere to load: SOUTH1." in resubmit(client, port, retired="on").text
    assert "has nowhere to load" in visit(cast.outsider).get(cast.s1.get_absolute_url()).text


def test_some_products_means_at_least_one(cast, port, visit):
    assert "or make it a garage" in resubmit(visit(cast.admin), port, products=[]).text
    assert (port.has_product(cast.diesel), port.has_product(cast.petrol)) == (True, False)


def test_a_served_depot_enters_its_own_roads_to_a_terminal(cast, port, visit):
    client, road = visit(cast.dispatcher), {"origin": port.pk, "km": 9, "both_ways": "on"}
    client.post("/distances/new/", road | {"destination": cast.a.pk})
    roads = Distance.objects.filter(km=9)
    assert (roads.visible_to(cast.manager).count(), roads.visible_to(cast.outsider).count()) == (
        2,
        0,
    )
    other = Depot.objects.create(code="RAIL")
    other.serves.add(cast.north)
    assert (
        "One end must be" in client.post("/distances/new/", road | {"destination": other.pk}).text
    )


def test_a_bare_terminal_is_not_offered_for_orders_and_brings_fuel_into_the_menu(cast, port, visit):
    page = visit(cast.admin).get("/orders/day/")
    assert list(page.context["depots"]) == [cast.north, cast.south]
    assert 'href="/fuel/"' in page.text
    port.serves.remove(cast.north)
    assert 'href="/fuel/"' not in visit(cast.dispatcher).get("/orders/day/").text


def test_a_price_holds_until_the_next(cast, port):
    for depot, days, price in [(port, -3, 1), (port, -1, 2), (port, 1, 3), (cast.north, -3, 4)]:
        set_price(None, depot, cast.diesel, DATE + days * DAY, price)
    found = prices_on(DATE, [port, cast.north, cast.south])
    assert {depot: row.price for (depot, _), row in found.items()} == {port.pk: 2, cast.north.pk: 4}
    assert not prices_on(DATE - 4 * DAY, [port])


def test_the_morning_page_saves_all_or_nothing_and_only_what_was_typed(cast, port, visit):
    Membership.objects.create(user=cast.dispatcher, depot=port)
    set_price(None, port, cast.diesel, DATE - DAY, Decimal("1.4"))
    client, key = visit(cast.dispatcher), f"{port.pk}_{cast.diesel.pk}"
    price, litres = f"price_{key}", f"litres_{key}"

    def shown():
        return FormInputs(client.get(FUEL).text, QUERY).values

    page = client.get(FUEL).text
    assert "Carried over from 24 Mar" in page
    assert f"price_{port.pk}_{cast.petrol.pk}" not in page
    for bad in ("0", "-1", "1.23456", "NaN", "1e30", "x"):
        assert "Nothing was saved" in client.post(FUEL, shown() | {price: bad, litres: 5}).text
    assert not Allocation.objects.exists()

    mine = shown()
    client.post(FUEL, shown() | {litres: 0})
    client.post(FUEL, mine | {price: "1.45"})
    assert Allocation.objects.get().litres == 0
    assert FuelPrice.objects.get(date=DATE).price == Decimal("1.45")

    clash = client.post(FUEL, mine | {litres: 8000})
    assert "Someone else has just made this 0." in clash.text
    assert Allocation.objects.get().litres == 0
    page = client.post(FUEL, FormInputs(clash.text, QUERY).values, follow=True).text
    assert (Allocation.objects.get().litres, FuelPrice.objects.count()) == (8000, 2)
    assert "Changed the allocation of Diesel at Port" in page

    client.post(FUEL, shown() | {price: "", litres: ""})
    assert (Allocation.objects.count(), FuelPrice.objects.get().date) == (0, DATE - DAY)
    assert changes_of(port).first().action.startswith("Removed the allocation of Diesel at Port")
    for query in ("?date=x", "?date=0001-01-01", "?date=9999-12-31"):
        assert client.get(f"/fuel/{query}").status_code == 400


def test_the_cheapest_is_marked_among_those_that_are_open(cast, port, visit):
    for depot, price in [(port, 1), (cast.north, 2), (cast.south, 3)]:
        set_price(None, depot, cast.diesel, DATE, price)
    set_week(port, {DATE.weekday(): []})
    rows = visit(cast.admin).get(FUEL).context["form"].rows
    assert [depot for depot, cells in rows.items() if cells[0].is_cheapest] == [cast.north]


def test_the_morning_page_shows_what_approved_plans_have_drawn(cast, visit):
    set_allocation(None, cast.north, cast.diesel, DATE, 9000)
    client, plan = visit(cast.manager), north_plan(cast)
    assert "0 drawn · 9,000 left" in client.get(FUEL).text
    approve_plan(cast.dispatcher, plan)
    assert "5,500 drawn · 3,500 left" in client.get(FUEL).text
    set_allocation(None, cast.north, cast.diesel, DATE, 5000)
    assert "Overdrawn: approved plans take 5,500 L" in client.get(FUEL).text


@pytest.mark.browser
def test_the_forms_shortcuts_work_in_a_browser(live_server, cast, port, page):
    from playwright.sync_api import expect

    from tests.support.browser import sign_in

    set_allocation(None, port, cast.diesel, DATE - DAY, 40000)
    sign_in(page, live_server.url + FUEL, "admin")
    page.get_by_role("button", name="Repeat the day before's allocations").click()
    expect(page.get_by_label("Allocation of Diesel at Port")).to_have_value("40000")

    page.goto(live_server.url + cast.a.get_absolute_url())
    page.get_by_text("Different hours on some weekdays").click()
    page.get_by_role("button", name="Closed on Saturday").click()
    page.get_by_role("button", name="Sunday as the day before").click()
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Sat-Sun closed")).to_be_visible()

    page.goto(live_server.url + cast.n1.get_absolute_url())
    offered = page.locator("[data-only-for]:visible")
    expect(offered).to_have_text(["North", "Port"])
    page.locator("#id_depot").select_option(str(cast.south.pk))
    expect(offered).to_have_text(["Port", "Southdepot"])
