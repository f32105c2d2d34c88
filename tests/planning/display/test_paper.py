from django.utils.html import strip_tags

from fleet.models import Station
from orders.models import Order
from planning.plans.approval import approve_plan
from tests.support.plans import north_plan, plan_with


def words(response):
    return " ".join(strip_tags(response.text.replace("</td>", " ")).split())


def test_the_sheets_say_what_to_load_and_where_to_drop_it(cast, visit):
    Station.objects.filter(code="A").update(address="1 <b>Quay")
    Order.objects.filter(pk=cast.order_b.pk).update(earliest=60, latest=120, note="Ring first")
    plan, client = north_plan(cast), visit(cast.manager)
    loading = words(client.get(f"/plans/{plan.pk}/trips/1/loading/"))
    assert "1 holds 6,000 L Diesel 5,500 L" in loading
    assert "Petrol 2,000 L 1,500 kg" in loading
    driver = words(client.get(f"/plans/{plan.pk}/trips/1/driver/"))
    assert "1. Alder A · 10.0 km 1 &lt;b&gt;Quay" in driver
    assert "Ring first 01:00 window 01:00–02:00 2,500 L Diesel from compartment" in driver
    assert "Back to North 12.0 km" in driver


def test_only_an_approved_plans_sheets_are_unmarked(cast, visit):
    first, second, client = north_plan(cast), north_plan(cast), visit(cast.dispatcher)
    path = f"/plans/{first.pk}/sheets/"
    assert client.get(path).text.count("Draft: not approved") == 2
    approve_plan(cast.dispatcher, first)
    assert "Do not load" not in client.get(path).text
    approve_plan(cast.dispatcher, second, replaces=[first.pk])
    assert client.get(path + "?only=driver").text.count(f"Superseded by plan {second.pk}") == 1


def test_a_depot_prints_its_own_trips_from_a_plan_that_spans_depots(cast, visit):
    trips = [(cast.n1, [cast.order_a, cast.order_b]), (cast.s1, [cast.order_far])]
    plan, client = plan_with(cast.admin, [cast.north, cast.south], trips), visit(cast.dispatcher)
    paths = [
        "",
        "trips/1/driver/",
        "trips/2/driver/",
        "trips/2/loading/",
        f"trips/{10**30}/driver/",
    ]
    answers = [client.get(f"/plans/{plan.pk}/{path}").status_code for path in paths]
    assert answers == [404, 200, 404, 404, 404]
    everything = client.get(f"/plans/{plan.pk}/sheets/").text
    assert "Alder" in everything
    assert "Farstation" not in everything
    assert visit(cast.outsider).get(f"/plans/{north_plan(cast).pk}/sheets/").status_code == 404
