import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.audit import changes_of
from accounts.models import Change
from api.serializers.orders import MAX_BULK_ORDERS
from fleet.models import Station
from orders.models import Order
from tests.support.api import Api
from tests.support.plans import add_small_orders

BULK = "/orders/bulk/"


def order(reference, **fields):
    usual = {"date": "2026-04-01", "station": "A", "litres": {"diesel": 900}}
    return usual | {"reference": reference} | fields


def send(api, *orders):
    return [row["outcome"] for row in api("POST", BULK, {"orders": orders})["results"]]


def test_a_repeat_changes_nothing_and_an_update_only_what_it_sends(api, cast):
    batch = order("1", tankers=["N2"]), order("2", station="b", earliest="22:00", latest="02:00")
    assert send(api, *batch) == ["created", "created"]
    assert send(api, *batch) == ["unchanged", "unchanged"]
    assert Change.objects.filter(kind="orders.order").count() == 2

    changed = order("1", litres={"petrol": 50}, priority="high")
    assert send(api, changed, order("3")) == ["updated", "created"]
    stored = Order.objects.get(reference="1")
    assert (stored.total_litres, list(stored.tankers.all())) == (50, [cast.n2])
    assert changes_of(stored)[0].user == cast.dispatcher
    assert sorted(changes_of(stored)[0].differences) == [
        ["Litres of diesel", "900", ""],
        ["Litres of petrol", "", "50"],
        ["Priority", "normal", "high"],
    ]
    assert Order.objects.get(reference="2").window == "22:00–02:00 +1"


def test_a_repeat_does_not_bring_back_a_cancelled_order(api):
    send(api, order("1"))
    api("DELETE", f"/orders/{Order.objects.get(reference='1').pk}/", expect=204)
    assert send(api, order("1")) == ["unchanged"]
    assert Order.objects.get(reference="1").cancelled
    assert send(api, order("1", cancelled=False)) == ["updated"]
    assert not Order.objects.get(reference="1").cancelled


def test_the_live_order_is_meant_when_a_cancelled_one_has_its_reference(api):
    live = api("POST", "/orders/", order("1"), 201)["id"]
    api("POST", "/orders/", order("1", cancelled=True), 201)
    assert api("POST", BULK, {"orders": [order("1")]})["results"][0]["order"]["id"] == live


def test_another_date_is_another_order_and_a_move_cancels_the_first(api):
    send(api, order("1"))
    assert send(api, order("1", date="2026-04-02")) == ["created"]
    assert send(api, order("1", cancelled=True), order("1", date="2026-04-03"))
    live = api.listed("/orders/?reference=1&cancelled=false", "date")
    assert live == ["2026-04-02", "2026-04-03"]


@pytest.mark.parametrize(
    ("bad", "blamed"),
    [
        (order("x", station="FAR"), ["station"]),
        (order("x", station=["A"]), ["station"]),
        (order(""), ["reference"]),
        (order("new", station="a"), ["reference"]),
        (order("x", litres={"diesel": -1}), ["litres", "diesel"]),
        (order("x", station="B"), ["station"]),
        (order("x", earliest="13:00", latest="14:00"), []),
        (order("x", id=1), ["id"]),
        (None, []),
    ],
)
def test_one_bad_order_stops_all_and_is_named_by_its_index(api, bad, blamed):
    send(api, order("old"))
    Station.objects.filter(code="A").update(opens=480, closes=720)
    Station.objects.filter(code="B").update(retired=True)
    before = api("GET", "/orders/")
    batch = [order("old", note="changed"), order("new"), bad, order("last"), bad]
    first, second = api.faults("POST", BULK, {"orders": batch})
    assert (first, second[:2]) == (["orders", 2, *blamed], ["orders", 4])
    assert api("GET", "/orders/") == before


def test_the_limit_is_taken_and_one_more_is_refused(api):
    orders = [order(str(n)) for n in range(MAX_BULK_ORDERS + 1)]
    assert api.faults("POST", BULK, {"orders": orders}) == [["orders"]]
    assert api.faults("POST", BULK, {"orders": []}) == [["orders"]]
    assert send(api, *orders[1:]) == ["created"] * MAX_BULK_ORDERS


def test_the_query_count_does_not_grow_with_the_batch(api, cast):
    stations = [each.station.code.lower() for each in add_small_orders(cast, 20)]

    def count(size, **fields):
        orders = [order(str(size), station=code, **fields) for code in stations[:size]]
        with CaptureQueriesContext(connection) as queries:
            send(api, *orders)
        return sum("apitoken" not in query["sql"] for query in queries)

    api("GET", "/")
    assert count(2, tankers=["N1"]) == count(20, tankers=["N1"])
    assert count(2, note="changed") == count(20, note="changed")


def test_the_same_batch_from_several_senders_at_once_is_saved_once(transactional_db, cast):
    senders = [Api(user) for user in (cast.dispatcher, cast.admin) * 2]
    orders = [order(str(n), station="AB"[n % 2]) for n in range(30)]
    together = threading.Barrier(len(senders))

    def send_at_once(number):
        together.wait()
        try:
            return send(senders[number], *orders[:: 1 if number % 2 else -1])
        finally:
            connection.close()

    with ThreadPoolExecutor(len(senders)) as pool:
        outcomes = sorted(pool.map(send_at_once, range(len(senders))))
    assert outcomes == [["created"] * 30, *[["unchanged"] * 30] * 3]
    assert Order.objects.exclude(reference="").count() == 30
