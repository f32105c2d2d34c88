"""What may be recorded, and that each thing counts once."""

import dataclasses
import datetime

import pytest
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import ProtectedError
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from deliveries import recording
from deliveries.confirming import confirm_as_planned
from deliveries.entries import Entry, EntryError, KeyReusedError
from deliveries.models import Delivery, DriverDay, Report, Source
from deliveries.models.reports import AT_A_STOP
from deliveries.recording import record
from deliveries.standing import standing
from planning.models import Drop, Plan, Stop, Trip
from tests.planning.pruning.old_work import prune
from tests.support.cast import DATE
from tests.support.morning import replace_plan
from tests.support.plans import plan_with
from tests.support.reports import clock_at, day_of_tanker, moment, report

ALDER = Entry("k", "delivered", moment("07:00"), trip=1, stop=1)
NEXT_DAY, DAY_BEFORE = (DATE + datetime.timedelta(days) for days in (1, -1))


def enter(cast, source=Source.DISPATCHER, **fields):
    user = None if source == Source.PHONE else cast.dispatcher
    return record(day_of_tanker(cast.n1), dataclasses.replace(ALDER, **fields), source, user)


def test_each_refusal_names_its_field_and_writes_nothing(morning, monkeypatch):
    diesel, petrol = morning.diesel.pk, morning.petrol.pk
    draft = plan_with(morning.dispatcher, [morning.north], [(morning.n1, [morning.order_a])])
    no_trip = {"trip": None, "stop": None}
    refusals = [
        *(({"key": key}, "key", "1 to 64") for key in ("", "a b", "é", "k" * 65, "k\n", "\0")),
        ({"kind": "lost"}, "kind", "The kinds are"),
        ({"reason": "rain"}, "reason", "The reasons are"),
        ({"kind": "failed"}, "reason", "Say why"),
        ({"kind": "back", "stop": None, "reason": "closed"}, "reason", "Only a stop"),
        ({"kind": "failed", "reason": "closed", "litres": {diesel: 1}}, "litres", "has no litres"),
        ({"kind": "returned", "stop": None}, "litres", "put back"),
        ({"kind": "withdrawn", **no_trip}, "corrects", "Name the entry"),
        *(
            ({"kind": "late", "minutes": minutes, **no_trip}, "minutes", "how late")
            for minutes in (None, 0, 1441)
        ),
        ({"minutes": 5}, "minutes", "Only running late"),
        *(({"note": note}, "note", "plain text") for note in ("n" * 301, "\0", "\ud800")),
        *(({"plan": plan}, "plan", "not one that") for plan in (draft.pk, 10**30)),
        (no_trip, "trip", "which trip"),
        *(({"trip": trip}, "trip", "has no trip") for trip in (3, -1, 10**30)),  # 3 is N2's
        ({"kind": "loaded"}, "stop", "not about a stop"),
        ({"stop": None}, "stop", "which stop"),
        *(({"stop": stop}, "stop", "has no stop") for stop in (0, 3, 10**30)),
        ({"at": moment("12:06")}, "at", "not come yet"),
        ({"at": moment("17:59", DAY_BEFORE)}, "at", "Give the time on 25 Mar"),
        ({"corrects": "unknown"}, "corrects", "no such entry"),
        ({"trip": 2, "litres": {petrol: 1}}, "litres", "does not carry"),
        ({"litres": {diesel: 5, petrol: -1}}, "litres", "below 0"),
        *(({"litres": none}, "litres", "Give some") for none in ({}, {diesel: 0})),
        ({"litres": {diesel: 6000, petrol: 4001}}, "litres", "holds only"),
    ]

    def assert_refused(fields, field, words):
        with pytest.raises(EntryError, match=words) as refusal:
            enter(morning, **fields)
        assert refusal.value.field == field, fields

    with clock_at("12:00"):
        for refusal in refusals:
            assert_refused(*refusal)
    with clock_at("17:00", DAY_BEFORE):
        assert_refused({"at": None}, "at", "has not begun")
    with clock_at("00:01", NEXT_DAY + datetime.timedelta(1)):
        assert_refused({"at": None}, "at", "Give the time")
    with pytest.raises(EntryError, match="No plan has been approved"):
        record(day_of_tanker(morning.s1), ALDER, Source.PHONE)
    for user in (morning.manager, morning.outsider):
        with pytest.raises(PermissionDenied):
            record(day_of_tanker(morning.n1), ALDER, Source.API, user)
    assert not DriverDay.objects.exists()

    monkeypatch.setattr(recording, "MOST_REPORTS_A_DAY", 1)
    assert [enter(morning).is_new for _ in range(2)] == [True, False]
    assert_refused({"key": "another"}, "key", "takes no more")


def test_a_key_is_for_one_entry_whatever_the_plan_becomes(morning):
    short = {"litres": {morning.diesel.pk: 2000}, "note": "Gauge", "plan": morning.plan.pk}
    new_plan = replace_plan(morning, [(morning.n1, [morning.order_b, morning.order_a])])
    first = enter(morning, **short).report
    assert first.order == morning.order_a
    assert enter(morning, **short) == (first, False)
    enter(morning, key="other", stop=2)
    for change in (
        *({"litres": None}, {"litres": {morning.diesel.pk: 2001}}, {"stop": 2}, {"note": ""}),
        *({"at": moment("07:01")}, {"corrects": "other"}, {"plan": new_plan.pk}),
        *({"reason": "tank_full"}, {"kind": "loaded", "stop": None}),
    ):
        with pytest.raises(KeyReusedError):
            enter(morning, **short | change)


def test_a_phone_with_a_wrong_clock_loses_and_doubles_nothing(morning):
    for key, wrong in (("fast", moment("23:00")), ("slow", moment("07:00").replace(1970))):
        with clock_at("07:05"):
            assert enter(morning, Source.PHONE, key=key, at=wrong).report.at == moment("07:05")
        with clock_at("08:00"):
            assert not enter(morning, Source.PHONE, key=key, at=wrong).is_new


STOPS = [(1, 1), (1, 2), (2, 1)]
SAYINGS = st.tuples(
    st.sampled_from(STOPS),
    st.sampled_from(["delivered", "delivered", "failed", "withdrawn"]),
    st.integers(1, 2500),
    st.none() | st.integers(0, 5),  # which earlier one it corrects
)


def entries_from(sayings, diesel):
    """Each is entered a minute after the one before."""
    entries = []
    for number, ((trip, stop), kind, litres, earlier) in enumerate(sayings):
        corrects = f"k{earlier % number}" if number and earlier is not None else ""
        fields = {
            "delivered": {"trip": trip, "stop": stop, "litres": {diesel: litres}},
            "failed": {"trip": trip, "stop": stop, "reason": "closed"},
            "withdrawn": {},
        }[kind]
        if corrects or kind != "withdrawn":
            times = {"at": moment("09:00"), "entered_at": moment(f"10:0{number}")}
            entries.append(Entry(f"k{number}", kind, corrects=corrects, **times, **fields))
        else:
            entries.append(Entry(f"k{number}", "seen"))
    return entries


@settings(
    max_examples=25,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.lists(SAYINGS, min_size=2, max_size=6), st.randoms(use_true_random=False))
def test_each_stop_counts_once_however_entries_arrive(morning, sayings, random):
    entries = entries_from(sayings, morning.diesel.pk)
    corrected = {entry.corrects for entry in entries}
    expected = {
        (entry.trip, entry.stop): (entry.key, sum((entry.litres or {}).values()))
        for entry in entries
        if entry.stop and entry.key not in corrected
    }
    waiting = entries + random.choices(entries, k=3)
    random.shuffle(waiting)
    with transaction.atomic():
        while waiting:
            entry = waiting.pop(0)
            try:
                record(day_of_tanker(morning.n1), entry, Source.PHONE)
            except EntryError as error:  # a correction that overtook what it corrects
                assert error.field == "corrects"  # noqa: PT017
                waiting.append(entry)
        made = list(Delivery.objects.select_related("report__trip", "report__stop"))
        found = {
            (each.report.trip.number, each.report.stop.position): (each.report.key, each.litres)
            for each in made
        }
        assert (found, len(made)) == (expected, len(expected))
        stands = {each for each in standing(Report.objects.all()) if each.kind in AT_A_STOP}
        assert {each.report for each in made} == stands
        assert Report.objects.count() == len(entries)
        transaction.set_rollback(True)


def test_recording_alters_no_plan_and_nothing_alters_a_report(morning):
    def rows(*models):
        return [list(model.objects.order_by("pk").values()) for model in models]

    plans = rows(Plan, Trip, Stop, Drop)
    short = report(morning.n1, "delivered", "07:00", 1, 1, {morning.diesel: 1000}, key="short")
    report(morning.n1, "failed", "07:00", 1, 1, reason="closed", corrects="short")
    report(morning.n1, "broken", "07:10")
    report(morning.n1, "returned", "09:00", 1, litres={morning.diesel: 5500})
    assert confirm_as_planned(morning.dispatcher, day_of_tanker(morning.n2)) == 4
    assert rows(Plan, Trip, Stop, Drop) == plans

    reports = rows(Report, Delivery)
    line = short.lines.first()
    for attempt in (short.save, short.delete, line.save, line.delete):
        with pytest.raises(TypeError, match="never changed or deleted"):
            attempt()
    for row in (short.day, short.plan, short.order, short.stop):
        with pytest.raises(ProtectedError):
            row.delete()
    assert rows(Report, Delivery) == reports


def test_pruning_keeps_a_replaced_plan_with_its_reports(morning):
    replace_plan(morning, [(morning.n2, [morning.order_a])])
    draft = plan_with(morning.dispatcher, [morning.north], [])
    made = report(morning.n1, "delivered", "07:00", 1, 1, plan=morning.plan.pk)
    prune()
    assert not Plan.objects.filter(pk=draft.pk).exists()
    assert Delivery.objects.get().report == made
    assert Plan.objects.get(pk=morning.plan.pk).job.snapshot.problem.orders
