"""Ranges and optional orders, wherever orders are entered."""

import datetime
import json
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from hypothesis import given
from hypothesis import strategies as st

from accounts.audit import changes_of
from imports.formats import FORMATS
from imports.importers import IMPORTERS
from orders.grid import Grid
from orders.grid_edits import copy_day
from orders.lines import Line, revised
from orders.models import Order, OrderLine
from orders.services import set_lines
from sheets.export import to_csv, to_xlsx
from sheets.grid import Options
from tests.support.api import Api
from tests.support.board import words
from tests.support.cast import DATE
from tests.support.form_inputs import FormInputs
from tests.support.top_ups import add_ranges, lines, ranged

GRID = f"/orders/day/?date={DATE}"
ALDER = {"diesel": ranged(3000, 9000, "0.02"), "petrol": ranged(0, 2000, "0.012345")}


@pytest.fixture
def c(cast):
    add_ranges(cast)
    set_lines(cast.order_a, {cast.diesel: ALDER["diesel"], cast.petrol: ALDER["petrol"]})
    return cast


def test_typed_ranges_are_read_or_refused():
    for text in ("4000-9000", "4,000 – 9,000 L", "4.000..9.000", "4 000 to 9 000"):
        assert Line.parse(text) == Line(4000, 9000)
    assert Line.parse("5000-5000") == Line.parse("5000.00") == Line(5000)
    for text in ("-5", "4000-", "1-2-3", "4.5-9", "٤٠٠٠", "lots", "9" * 5000):
        assert Line.parse(text) is None


LINES = st.builds(
    lambda least, more, value: Line.of(Line(least, least + more, Decimal(value))),
    *[st.integers(0, 3)] * 3,
).filter(lambda line: line.most)


@given(
    st.dictionaries(st.sampled_from("abc"), LINES),
    st.dictionaries(st.sampled_from("abc"), st.integers(1, 7)),
)
def test_a_change_to_the_least_alone_leaves_sound_lines(stored, litres):
    assert revised(stored) == stored
    assert (
        revised(stored, {key: line.litres for key, line in stored.items() if line.litres}) == stored
    )
    after = revised(stored, litres)
    assert {key: line.litres for key, line in after.items() if line.litres} == litres
    assert all(line.most >= max(line.litres, 1) for line in after.values())


def test_only_an_optional_order_may_have_no_least(c):
    for amount, cause in ((Line(0, 5), "Only an optional"), (Line(9, 5), "fewer"), (0, "needs")):
        with pytest.raises(ValidationError, match=cause):
            set_lines(c.order_b, {c.diesel: amount})
    assert lines(c.order_b) == {"diesel": ranged(2500, 6000, "0.01")}
    for broken in ({"max_litres": 2499}, {"litres": 0, "max_litres": None}, {"litre_value": -1}):
        with pytest.raises(IntegrityError), transaction.atomic():
            OrderLine.objects.filter(order=c.order_b).update(**broken)


def test_the_form_takes_a_range_and_keeps_its_extras_folded_until_used(c, visit):
    client, address = visit(c.dispatcher), c.order_c.get_absolute_url()
    assert '<details class="fold">' in client.get("/orders/new/").text
    page = client.get(address)
    assert '<details class="fold" open>' in page.text
    assert "Diesel lasts until &lt;Friday&gt;." in page.text
    sent, diesel = FormInputs(page.text, action=None).values, f"litres_{c.diesel.pk}"
    assert client.post(address, sent).status_code == 302
    assert not changes_of(c.order_c).exists()

    required = {name: value for name, value in sent.items() if name != "optional"}
    for form, cause in [
        (required, "Only an optional order may have no least"),
        (required | {diesel: "1-2", "prize": "8"}, "Tick Optional"),
        (sent | {diesel: "9000-4000"}, "fewer than the least"),
        (sent | {diesel: "1-1000001"}, "at most 1,000,000 L"),
        (sent | {f"value_{c.diesel.pk}": "-1"}, "greater than or equal to 0"),
    ]:
        assert cause in client.post(address, form).text
    client.post(address, required | {diesel: "1500-4000"})
    assert lines(c.order_c) == {"diesel": ranged(1500, 4000, "0.03")}
    assert (c.order_c.is_optional, c.order_c.proposed) == (False, True)


def save(client, order, product, seen, typed):
    edits = [[order.station_id, order.pk, product.pk, seen, typed]]
    return client.post(GRID, {"edits": json.dumps(edits)})


def test_a_grid_cell_changes_only_its_own_range(c, visit):
    client = visit(c.dispatcher)
    page = save(client, c.order_a, c.diesel, [3000, 9000], [4000, 8000])
    assert lines(c.order_a) == ALDER | {"diesel": ranged(4000, 8000, "0.02")}
    assert (page.context["total"], page.context["most"]) == (6500, 20000)
    assert "4,000–10,000" in words(page)
    assert "Optional Add another Proposed Diesel lasts until <Friday>." in words(page)

    assert "Now 4,000–8,000" in save(client, c.order_a, c.diesel, [4000, 9000], 1).text
    assert "would have no least" in save(client, c.order_a, c.diesel, [4000, 8000], 0).text
    assert save(client, c.order_a, c.diesel, [4000, 8000], [9, 5]).status_code == 400
    assert lines(c.order_a)["diesel"] == ranged(4000, 8000, "0.02")

    page = save(client, c.order_c, c.diesel, [0, 4000], [900, 5000])
    assert (page.context["total"], page.context["most"]) == (6500, 21000)


def test_a_copied_day_has_the_ranges_and_no_proposed_order(c):
    tomorrow = DATE + datetime.timedelta(1)
    copied = copy_day(c.dispatcher, Grid(tomorrow, [c.north]), DATE)
    assert (copied.orders, copied.one_off, copied.proposed) == (2, 0, 1)
    assert lines(Order.objects.get(date=tomorrow, station=c.a)) == ALDER


def test_the_admin_refuses_a_required_order_with_no_least(c, visit):
    client, address = visit(c.admin), f"/admin/orders/order/{c.order_c.pk}/change/"
    sent = FormInputs(client.get(address).text, action=None).values
    assert "Only an optional order" in client.post(address, sent | {"prize": ""}).text
    assert client.post(address, sent | {"prize": "7"}).status_code == 302


def test_the_admin_takes_an_empty_value_for_none_and_keeps_one_that_is_not_sent(c, visit):
    Order.objects.filter(pk=c.order_a.pk).update(min_drop_litres=700)
    client, address = visit(c.admin), f"/admin/orders/order/{c.order_a.pk}/change/"
    sent = FormInputs(client.get(address).text, action=None).values
    extras = {name: "" for name in sent if name.endswith(("min_drop_litres", "litre_value"))}
    without = {name: value for name, value in sent.items() if name not in extras}
    assert client.post(address, without).status_code == 302
    order = Order.objects.get(pk=c.order_a.pk)
    assert (order.min_drop_litres, lines(order)) == (700, ALDER)
    assert client.post(address, sent | extras).status_code == 302
    order = Order.objects.get(pk=c.order_a.pk)
    assert (order.min_drop_litres, lines(order)["diesel"].litre_value) == (0, 0)


@pytest.mark.parametrize("page", ["plan", "today"])
def test_a_days_litres_are_given_from_least_to_most(c, visit, page):
    assert "5,500–21,000 L" in words(visit(c.dispatcher).get(f"/{page}/?date={DATE}"))


def test_a_program_that_knows_no_ranges_leaves_them_be(c):
    api, path = Api(c.dispatcher), f"/orders/{c.order_a.pk}/"
    shown = api("GET", path)
    assert (shown["litres"], shown["prize"]) == ({"diesel": 3000}, None)
    assert shown["max_litres"] == {"diesel": 9000, "petrol": 2000}
    assert api("PATCH", path, shown) == shown
    api("PATCH", path, {"litres": {"diesel": 5000}})
    assert lines(c.order_a) == ALDER | {"diesel": ranged(5000, 9000, "0.02")}
    api("PATCH", path, {"litres": {"diesel": 9500}})
    assert lines(c.order_a) == ALDER | {"diesel": ranged(9500, None, "0.02")}
    api("PATCH", path, {"max_litres": {}, "litre_value": {}})
    assert lines(c.order_a) == {"diesel": Line(9500)}

    for body, blamed in [
        ({"max_litres": {"diesel": 9000}}, "max_litres"),
        ({"litres": {}, "max_litres": {"diesel": 9000}}, "litres"),
        ({"litre_value": {"petrol": 1}}, "litre_value"),
        ({"litre_value": {"diesel": -1}}, "litre_value.diesel"),
    ]:
        assert api.faults("PATCH", path, body) == [blamed.split(".")]
    assert api.faults("PATCH", f"/orders/{c.order_c.pk}/", {"prize": None}) == [["litres"]]


def test_bulk_orders_take_ranges_and_keep_them(c):
    api, key = Api(c.dispatcher), {"date": str(DATE), "station": "B", "reference": "R"}
    extras = {"max_litres": {"petrol": 5000}, "litre_value": {"petrol": 0.015}, "prize": 0}

    def send(**fields):
        (result,) = api("POST", "/orders/bulk/", {"orders": [key | fields]})["results"]
        return result["outcome"]

    assert [send(litres={}, **extras) for _ in range(2)] == ["created", "unchanged"]
    assert send(litres={"petrol": 1000}) == "updated"
    order = Order.objects.get(reference="R")
    assert (lines(order), order.prize) == ({"petrol": ranged(1000, 5000, "0.015")}, 0)


def bring(c, content):
    parsed = FORMATS["orders"].parse(
        content.encode() if isinstance(content, str) else content, Options()
    )
    return IMPORTERS["orders"](c.dispatcher, date=DATE).apply(parsed, True)


def test_an_export_imports_back_and_has_the_columns_only_where_they_are_used(c):
    header, rows = IMPORTERS["orders"](c.dispatcher).export()
    rows = list(rows)
    for file in (to_csv(header, rows), to_xlsx({"Orders": (header, rows)})):
        assert bring(c, file).summary() == "0 added, 0 changed, 3 unchanged"
    Order.objects.update(cancelled=True)
    assert bring(c, to_csv(header, rows)).added == 3
    alder, cedar = (Order.objects.get(station=each, cancelled=False) for each in (c.a, c.c))
    assert (lines(alder), cedar.prize, cedar.min_drop_litres) == (ALDER, 5, 1000)
    assert "max_litres" not in IMPORTERS["orders"](c.outsider).export()[0]


def test_a_sheet_changes_only_what_it_has_columns_for(c):
    bring(c, "station,product,litres\nA,diesel,4000\nC,diesel,1500")
    assert lines(c.order_a) == ALDER | {"diesel": ranged(4000, 9000, "0.02")}
    assert (lines(c.order_c), c.order_c.prize) == ({"diesel": ranged(1500, 4000, "0.03")}, 5)
    bring(c, "station,diesel,max litres\nA,4500,7000")
    assert lines(c.order_a) == ALDER | {"diesel": ranged(4500, 9000, "0.02")}

    rows = "A;diesel;4000;;\nB;diesel;;700;\nC;diesel;900;800;0"
    causes = dict(bring(c, f"Station;Product;Litres;Max litres;Prize\n{rows}").refusals)
    assert lines(c.order_a) == {"diesel": ranged(4000, None, "0.02")}
    assert "Only an optional order" in causes[3]
    assert "fewer than the least" in causes[4]
    refusals = bring(c, "station,product,litres\nA,diesel,4000-9000\nB,diesel,2500").refusals
    assert "give the top of a range under max_litres" in refusals[0][1]
