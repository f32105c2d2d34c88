from deliveries.assigning import assign_driver
from deliveries.models import Driver
from fleet.models import HoursRule, Station
from orders.models import Order
from tests.support.morning import make_morning
from tests.support.phone import link_of, poll, send
from tests.support.plans import plan_with
from tests.support.reports import approved, clock_at, day_of_tanker, report


def hand_birch_to_n2(morning):
    trips = [(morning.n1, [morning.order_a]), (morning.n1, [morning.order_c])]
    trips.append((morning.n2, [morning.order_b]))
    return approved(morning.dispatcher, plan_with(morning.dispatcher, [morning.north], trips))


def test_a_stop_has_what_its_driver_needs(morning, link):
    Station.objects.filter(code="C").update(address="1 Quay", note="Rear gate")
    Order.objects.filter(pk=morning.order_c.pk).update(note="Ring first")
    report(morning.n1, "back", "08:42", 1)
    loading, cedar, back = poll(link).json()["day"]["trips"][1]["steps"]
    assert [each["litres"] for each in loading["compartments"]] == [6000, 0]
    assert (cedar["address"], cedar["notes"]) == ("1 Quay", ["Rear gate", "Ring first"])
    assert (cedar["planned"], cedar["expected"]) == ("08:42", "09:42")
    assert (cedar["window"], cedar["coordinates"]) == ("until 10:00", "53.600000,-7.200000")
    diesel = {"compartment": 1, "product": morning.diesel.pk, "litres": 6000}
    assert (cedar["compartments"], back["place"]) == ([diesel], "North")


def test_every_planned_break_is_shown_once(cast):
    rule = HoursRule.objects.create(code="OWN", after_driving=70, break_minutes=15)
    make_morning(cast, hours_rule=rule)
    with clock_at("06:00"):
        trips = poll(link_of(cast.n2)).json()["day"]["trips"]
    shown = [pause["length"] for trip in trips for s in trip["steps"] for pause in s["breaks"]]
    assert shown == ["15 min"] * len(cast.plan.trips.get(number=3).breaks) != []


def test_a_poll_is_cheap_until_anything_on_the_page_changes(
    morning, link, django_assert_max_num_queries
):
    driver = Driver.objects.create(code="X", depot=morning.north)
    changes = [
        lambda: hand_birch_to_n2(morning),
        lambda: report(morning.n1, "late", "06:10", minutes=20),
        lambda: assign_driver(morning.dispatcher, day_of_tanker(morning.n1), driver),
        lambda: Order.objects.filter(pk=morning.order_a.pk).update(note="Ring"),
        lambda: Station.objects.filter(code="A").update(address="2 Quay"),
    ]
    known = poll(link).json()
    for change in changes:
        with django_assert_max_num_queries(7):
            assert "day" not in poll(link, known["version"]).json()
        change()
        before, known = known, poll(link, known["version"]).json()
        assert known["day"] != before["day"]
    report(morning.n2, "loaded", "06:30", 3)
    assert "day" not in poll(link, known["version"]).json()


def test_a_change_is_news_until_it_is_seen(morning, link):
    plan = hand_birch_to_n2(morning)
    day = poll(link).json()["day"]
    assert "Trip 1 no longer stops at Birch." in day["news"]["changes"]
    assert (day["news"]["is_seen"], day["has_trace"]) == (False, False)
    day = send(link, {"key": "s", "kind": "seen", "plan": plan.pk}).json()["day"]
    assert (day["news"]["is_seen"], day["has_trace"]) == (True, True)


def test_a_late_entry_tells_the_other_driver_not_to_deliver(morning, link):
    hand_birch_to_n2(morning)
    other = link_of(morning.n2)
    version = poll(other).json()["version"]
    send(link, {"key": "b", "kind": "delivered", "plan": morning.plan.pk, "trip": 1, "stop": 2})
    answer = poll(other, version)
    assert answer.json()["day"]["trips"][0]["steps"][1]["is_delivered_elsewhere"]
    assert "N1" not in answer.text
