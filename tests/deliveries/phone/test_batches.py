import json

import pytest
from django.test import Client
from hypothesis import given, settings
from hypothesis import strategies as st

from deliveries.models import Delivery, Report
from deliveries.phone.batches import MOST_BYTES, MOST_ENTRIES, READERS, BatchError, entries_in
from tests.support.phone import send
from tests.support.plans import plan_with
from tests.support.reports import approved, moment

LOADED = {"key": "load", "kind": "loaded", "trip": 1}


def test_entries_keep_their_times_and_count_once_though_the_plan_was_replaced(morning, link):
    named = {"plan": morning.plan.pk, "trip": 1, "kind": "delivered"}
    times = {"at": "2026-03-25T07:02:00.000Z", "entered_at": "2026-03-25T08:05:00+01:00"}
    short = {"key": "a", "stop": 1, "litres": {morning.diesel.pk: 1000}} | named | times
    trips = [(morning.n1, [morning.order_b, morning.order_a])]
    approved(morning.dispatcher, plan_with(morning.dispatcher, [morning.north], trips))
    for _ in range(2):
        results = send(link, short, short).json()["results"]
        assert results == [{"key": "a", "status": "sent"}] * 2
    report = Report.objects.get()
    assert (report.at, report.entered_at) == (moment("07:02"), moment("07:05"))
    assert (report.source, report.user) == ("phone", None)
    assert list(Delivery.objects.values_list("order", "litres")) == [(morning.order_a.pk, 1000)]


def test_a_refused_entry_gives_its_cause_and_holds_up_no_other(link):
    nowhere = {"key": "x", "kind": "delivered", "trip": 1, "stop": 9}
    answer = send(link, nowhere, LOADED).json()
    assert answer["results"] == [
        {"key": "x", "status": "refused", "field": "stop", "cause": "Trip 1 has no stop 9."},
        {"key": "load", "status": "sent"},
    ]
    assert answer["day"]["trips"][0]["steps"][0]["report"] == "load"


def test_a_bad_body_is_refused_whole_and_says_why(link):
    def batch(*entries):
        return json.dumps({"entries": [LOADED, *entries]})

    causes = {
        "{": "The body is not JSON",
        b"\xff": "The body is not JSON",
        "[" * 50_000: "The body is not JSON",
        "[]": 'a list of "entries"',
        batch(*[LOADED] * MOST_ENTRIES): "at most 25 entries",
        batch(7): "Entry 2 must be an object",
        batch({"kind": "back"}): "Entry 2 has no key",
        batch(LOADED | {"tanker": 2}): "Entry 2 has an unknown field, 'tanker'",
        batch(LOADED | {"trip": True}): "Entry 2: trip must be a whole number",
        batch(LOADED | {"plan": 2**40}): "Entry 2: plan must be a whole number",
        batch(LOADED | {"note": 5}): "Entry 2: note must be text",
        batch(LOADED | {"at": "2026-03-25T07:00"}): "Entry 2: at must be a time with its zone",
        batch(LOADED | {"at": "0001-01-01T00:00+05:00"}): "Entry 2: at must be a time",
        batch(LOADED | {"litres": {"diesel": 5}}): "Entry 2: litres must give litres by product",
        batch(LOADED | {"litres": {"1": 5.5}}): "Entry 2: litres must be a whole number",
    }
    for body, cause in causes.items():
        answer = Client().post(f"{link}sync/", body, "application/json")
        assert answer.status_code == 400
        assert cause in answer.json()["error"]
        assert answer.json()["index"] == (1 if cause.startswith("Entry") else None)
    answer = send(link, LOADED | {"note": "x" * MOST_BYTES})
    assert (answer.status_code, answer.json()["error"]) == (413, "Send at most 100,000 bytes.")
    assert not Report.objects.exists()


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text("1x"), inner, max_size=2),
    max_leaves=3,
)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.sampled_from(sorted(READERS)), ANY_JSON)
def test_any_value_is_read_as_its_fields_type_or_refused(name, value):
    body = json.dumps({"entries": [LOADED | {name: value}]}).encode()
    try:
        (entry,) = entries_in(body)
    except BatchError:
        return
    kinds = {"plan": int, "trip": int, "stop": int, "minutes": int, "litres": dict}
    assert value is None or type(value) is kinds.get(name, str)
    assert entry.key == (value if name == "key" else "load")


@pytest.mark.parametrize("sign", ["€", "\x01"])
def test_the_longest_batch_that_a_phone_makes_is_within_the_limit(sign):
    entry = dict.fromkeys(READERS, "2026-03-25T07:02:00.000Z") | {"note": sign * 300}
    assert len(json.dumps({"entries": [entry] * MOST_ENTRIES})) < MOST_BYTES
