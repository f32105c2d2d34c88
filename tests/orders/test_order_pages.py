from accounts.audit import changes_of
from orders.models import Order
from tests.support.cast import DATE


def typed(cast, **fields):
    base = {"date": DATE, "station": cast.a.pk, "reference": "second", "priority": "normal"}
    return base | {f"litres_{cast.diesel.pk}": 4000} | fields


def test_an_order_is_saved_with_its_lines_and_a_night_window(cast, visit):
    form = typed(cast, earliest="22:00", latest="02:00", tankers=[cast.n2.pk])
    assert visit(cast.dispatcher).post("/orders/new/", form).url == f"/orders/?date={DATE}"
    order = Order.objects.get(reference="second")
    assert [(line.product, line.litres) for line in order.lines.all()] == [(cast.diesel, 4000)]
    assert (order.earliest, order.latest, list(order.tankers.all())) == (1320, 1560, [cast.n2])


def test_bad_orders_say_why_and_store_nothing(cast, visit):
    cast.a.opens, cast.a.closes = 360, 720
    cast.a.save()
    for fields, cause in [
        ({f"litres_{cast.diesel.pk}": 0}, "needs litres of at least one product"),
        ({f"litres_{cast.diesel.pk}": -5}, "Write whole litres as 4000"),
        ({"reference": ""}, "already has an order for this day"),
        ({"earliest": "13:00", "latest": "15:00"}, "outside the opening hours of Alder"),
        ({"earliest": "soon"}, "is not a time"),
        ({"station": cast.far.pk}, "Select a valid choice"),
        ({"tankers": [cast.s1.pk]}, "Select a valid choice"),
    ]:
        assert cause in visit(cast.dispatcher).post("/orders/new/", typed(cast, **fields)).text
    assert Order.objects.count() == 3


def test_a_change_of_litres_is_in_the_history(cast, visit):
    visit(cast.dispatcher).post(cast.order_a.get_absolute_url(), typed(cast, reference=""))
    (change,) = changes_of(cast.order_a)
    assert change.user == cast.dispatcher
    assert change.differences == [
        ["Litres of diesel", "3,000", "4,000"],
        ["Litres of petrol", "2,000", ""],
    ]


def test_the_list_shows_one_day_or_all(cast, visit):
    client = visit(cast.manager)
    assert "Alder" in client.get("/orders/", {"date": DATE}).text
    assert "Alder" in client.get("/orders/", {"date": ""}).text
    assert "Alder" not in client.get("/orders/", {"date": "2026-03-26"}).text
    assert "Enter a valid date" in client.get("/orders/", {"date": "someday"}).text
