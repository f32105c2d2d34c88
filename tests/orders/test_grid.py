import datetime
import json
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.audit import changes_of
from fleet.models import Product, Station, Tanker
from fleet.off_road import take_off_road
from orders.grid import CellKey, Grid, lines_of
from orders.grid_edits import ConflictError, Edit, save_edits
from orders.models import Order
from orders.services import Line, set_lines
from tests.support.cast import DATE, add_order

URL = f"/orders/day/?date={DATE}"
NEXT_DAY = DATE + datetime.timedelta(1)


def edit(row, product, seen, litres):
    """`row` is an order, or a station whose row was empty."""
    station, order = (row.station, row.pk) if isinstance(row, Order) else (row, None)
    return [station.pk, order, product.pk, seen, litres]


def save(client, *edits, date=DATE):
    return client.post(f"/orders/day/?date={date}", {"edits": json.dumps(edits)})


def figures(response):
    return [
        (r.station.code, *(cell.shown.litres for cell in r.cells)) for r in response.context["rows"]
    ]


def conflicts(response):
    return [
        cell.conflict for row in response.context["rows"] for cell in row.cells if cell.conflict
    ]


@pytest.fixture
def client(cast, visit):
    return visit(cast.dispatcher)


def test_each_order_has_a_row_and_the_totals_stand_beside_the_fleet(cast, client):
    add_order(cast.b, {cast.petrol: 700}, reference="<i>late")
    add_order(cast.a, {cast.petrol: 9}, reference="off", cancelled=True)
    Station.objects.create(code="C", depot=cast.north)
    Station.objects.create(code="SHUT", depot=cast.north, retired=True)
    Station.objects.filter(pk=cast.a.pk).update(retired=True)
    Product.objects.filter(pk=cast.petrol.pk).update(retired=True)
    Tanker.objects.filter(pk=cast.n1.pk).update(max_trips=2)
    take_off_road(None, cast.n2, DATE, DATE)
    page = client.get(URL)
    assert figures(page) == [("A", 3000, 2000), ("B", 2500, 0), ("B", 0, 700), ("C", 0, 0)]
    assert page.context["total"] == 8200
    assert page.context["grid"].fleet == (1, 1, 10000, 20000)
    assert all(text in page.text for text in ("2 of 2", "&lt;i&gt;late", "20,000"))


def test_a_save_adds_changes_and_cancels_with_history(cast, client):
    idle = Station.objects.create(code="C", depot=cast.north)
    page = save(
        client,
        edit(cast.order_a, cast.diesel, 3000, 3500),
        edit(cast.order_a, cast.petrol, 2000, 0),
        edit(cast.order_b, cast.diesel, 2500, 0),
        edit(idle, cast.petrol, 0, 800),
    )
    assert figures(page) == [("A", 3500, 0), ("B", 0, 0), ("C", 0, 800)]
    assert ("Saved 3 orders." in page.text, page.context["total"]) == (True, 4300)
    assert changes_of(cast.order_a).get(user=cast.dispatcher).differences == [
        ["Litres of diesel", "3,000", "3,500"],
        ["Litres of petrol", "2,000", ""],
    ]
    assert changes_of(cast.order_b).get().differences == [["Cancelled", "no", "yes"]]
    assert changes_of(idle.orders.get()).get().action == "Added"


def test_edits_to_different_cells_both_hold_and_a_repeat_changes_nothing(cast, client):
    save(client, edit(cast.a, cast.diesel, 0, 100), date=NEXT_DAY)
    for expected in ("Saved 1 order.", "Saved 0 orders."):
        page = save(client, edit(cast.a, cast.petrol, 0, 200), date=NEXT_DAY)
        assert expected in page.text
    assert figures(page)[0] == ("A", 100, 200)


def test_a_cell_that_someone_else_changed_holds_up_the_whole_save(cast, client):
    set_lines(cast.order_b, {cast.diesel: 4000})
    page = save(
        client, edit(cast.order_a, cast.diesel, 3000, 1), edit(cast.order_b, cast.diesel, 2500, 2)
    )
    assert (figures(page), conflicts(page)) == ([("A", 1, 2000), ("B", 2, 0)], ["Now 4,000"])
    assert figures(client.get(URL)) == [("A", 3000, 2000), ("B", 4000, 0)]


@pytest.mark.parametrize("change", [{"cancelled": True}, {"date": NEXT_DAY}])
def test_an_order_that_has_gone_is_not_brought_back_unawares(cast, client, change):
    Order.objects.filter(pk=cast.order_b.pk).update(**change)
    page = save(client, edit(cast.order_b, cast.petrol, 0, 500))
    assert (figures(page)[1], conflicts(page)) == (("B", 0, 500), ["Cancelled or moved"])
    assert Order.objects.count() == 3


def test_an_edit_is_never_guessed_into_one_of_several_orders(cast, client):
    add_order(cast.b, {cast.diesel: 1}, reference="second")
    page = save(client, edit(cast.b, cast.petrol, 0, 500))
    assert "The orders for Birch have changed. You had typed 500 L of Petrol." in page.text
    assert page.context["total"] == 7501


@pytest.mark.parametrize("date", [DATE, NEXT_DAY])
def test_of_two_saves_at_one_moment_only_one_wins(cast, transactional_db, date):
    order, seen = (cast.order_b.pk, 2500) if date == DATE else (None, 0)
    together = threading.Barrier(2)

    def attempt(litres):
        edits = [Edit(CellKey(cast.b.pk, order, cast.diesel.pk), Line(seen), Line(litres))]
        together.wait()
        try:
            return save_edits(cast.admin, Grid(date, [cast.north]), edits) * litres
        except ConflictError:
            return 0
        finally:
            connection.close()

    with ThreadPoolExecutor() as pool:
        loser, winner = sorted(pool.map(attempt, [111, 222]))
    assert (loser, cast.b.orders.get(date=date).total_litres) == (0, winner)


def test_a_thousand_stations_are_saved_at_once_in_few_queries(cast, client):
    stations = Station.objects.bulk_create(
        Station(code=f"S{n}", depot=cast.north) for n in range(1000)
    )
    edits = [
        edit(row, product, 0, 10) for row in stations for product in (cast.diesel, cast.petrol)
    ]
    with CaptureQueriesContext(connection) as queries:
        page = save(client, *edits)
    assert len(queries) < 80  # SQLite inserts in batches
    assert page.context["total"] == 27500
    assert figures(client.get(f"{URL}&page=2")) == [("S998", 10, 10), ("S999", 10, 10)]
    assert figures(client.get(f"{URL}&q=s999")) == [("S999", 10, 10)]


def test_copying_takes_whole_orders_and_overwrites_none(cast, client):
    details = {"reference": "early", "earliest": 300, "priority": "high", "may_split": True}
    add_order(cast.a, {cast.petrol: 50}, **details).tankers.add(cast.n1)
    kept = add_order(cast.b, {cast.petrol: 1}, date=NEXT_DAY)
    url = f"/orders/day/copy/?date={NEXT_DAY}"
    page = client.post(url, {"source": DATE}, follow=True)
    assert "Copied 2 orders from 25 Mar 2026. Left out 1 " in page.text
    assert figures(page) == [("A", 3000, 2000), ("A", 0, 50), ("B", 0, 1)]
    copy = Order.objects.get(date=NEXT_DAY, tankers=cast.n1, **details)
    assert changes_of(copy).get().action == "Copied from 25 Mar 2026"
    assert lines_of(kept) == {cast.petrol.pk: Line(1)}
    for source, answer in ((DATE, "Copied 0"), ("2001-01-01", "no orders on"), ("x", "Choose")):
        assert answer in client.post(url, {"source": source}, follow=True).text
    assert Order.objects.filter(date=NEXT_DAY).count() == 3


def test_a_one_off_order_is_not_copied_and_keeps_no_usual_order_out(cast, client):
    rush = add_order(cast.a, {cast.petrol: 50}, reference="rush", one_off=True)
    add_order(cast.a, {cast.petrol: 7}, date=NEXT_DAY, reference="short", one_off=True)
    add_order(cast.b, {cast.petrol: 1}, date=NEXT_DAY, one_off=True)  # has the usual reference
    page = client.post(f"/orders/day/copy/?date={NEXT_DAY}", {"source": DATE}, follow=True)
    assert "Copied 1 order from 25 Mar 2026. Left out 1 one-off order. Left out 1 for" in page.text
    assert figures(page) == [("A", 0, 7), ("A", 3000, 2000), ("B", 0, 1)]
    assert save(client, edit(rush, cast.petrol, 50, 60)).text.count(">One-off<") == 1
    assert Order.objects.get(pk=rush.pk, one_off=True).total_litres == 60


def test_managers_only_read_and_other_depots_stay_out_of_reach(cast, client, visit):
    manager = visit(cast.manager)
    assert manager.get(URL).text.count(" readonly") == 4
    assert save(manager, edit(cast.order_a, cast.diesel, 3000, 1)).status_code == 403
    assert manager.post("/orders/day/copy/", {"source": DATE}).status_code == 403
    assert client.get(f"{URL}&depot={cast.south.pk}").status_code == 404
    page = save(client, edit(cast.order_far, cast.diesel, 7000, 1))
    assert "Farstation" not in page.text
    assert cast.order_far.total_litres == 7000
    assert figures(visit(cast.admin).get(f"{URL}&depot={cast.south.pk}")) == [("FAR", 7000, 0)]


def test_bad_input_is_refused(cast, client):
    bodies = ["", "{", "7", "[7]", "[{}]", "[[1]]", '["abcde"]', f"[[{10**30},null,1,0,1]]"]
    for litres in (-1, 1.5, "1", True, None, 1_000_001):
        bodies.append(json.dumps([edit(cast.order_a, cast.diesel, 3000, litres)]))
    assert {client.post(URL, {"edits": body}).status_code for body in bodies} == {400}
    statuses = {"date=x": 400, "depot=x": 404, "page=x": 200, "date=9999-12-31": 200}
    assert {
        query: client.get(f"/orders/day/?{query}").status_code for query in statuses
    } == statuses
