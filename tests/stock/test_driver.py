"""The sheet and the phone at Alder, which gets 3,000 L of diesel and 2,000 L of petrol at 06:42."""

import datetime
import random

import pytest

from deliveries.entries import Entry
from deliveries.models import Delivery
from deliveries.models import Source as ReportSource
from deliveries.phone.dips import MOST_ENTRIES_A_STOP
from deliveries.progress import progress_of
from deliveries.recording import record
from fleet.models import Tanker
from orders.models import Order
from planning.models import Drop
from stock.driver.advice import advise_on_day
from stock.driver.compartments import in_whole_compartments
from stock.forecasting.minutes import midnight_of
from stock.models import Flag, Reading, Ruling, Source, Tank
from stock.recording import rule_on
from tests.support.board import words
from tests.support.cast import DATE
from tests.support.morning import make_morning, replace_plan
from tests.support.phone import link_of, poll, send
from tests.support.plans import plan_with
from tests.support.reports import clock_at, day_of_tanker, moment, report
from tests.support.tanks import add_tank, selling, stock_at


@pytest.fixture
def m(cast):
    make_morning(cast)
    with clock_at("09:00"):
        cast.one, cast.two = (add_tank(cast.a, cast.diesel, code) for code in "12")
        cast.three = add_tank(cast.a, cast.petrol, "3")
        for tank, left in ((cast.one, 9000), (cast.two, 8000), (cast.three, 9000)):
            selling(tank, daily=2000, left=left)
        cast.link = link_of(cast.n1)
        yield cast


def dips(key, clock, before=None, after=None, **fields):
    at = moment(clock).isoformat()
    levels = {
        side: {tank.pk: litres for tank, litres in (given or {}).items()}
        for side, given in (("before", before), ("after", after))
    }
    entry = {"key": key, "kind": "dips", "trip": 1, "stop": 1, "at": at, "entered_at": at}
    return entry | levels | fields


def statuses(m, *entries):
    return [each["status"] for each in send(m.link, *entries).json()["results"]]


def stored():
    rows = Reading.objects.filter(source=Source.DRIVER)
    return [(row.tank.code, f"{row.taken_at:%H:%M:%S}", row.litres, row.flag) for row in rows]


def alder(m):
    return poll(m.link).json()["day"]["trips"][0]["steps"][1]


def test_with_no_meter_a_compartment_goes_whole_into_one_tank(m, visit):
    assert Drop.objects.filter(stop__order=m.order_a, product=m.diesel).count() == 1
    Tanker.objects.filter(pk=m.n1.pk).update(metered=False)
    sheet = words(visit(m.manager).get(f"/plans/{m.plan.pk}/sheets/?only=driver"))
    assert "none into tank 1 · safe fill 20,000 L 3,000 L into tank 2" in sheet
    with clock_at("06:00"):
        (parts,) = advise_on_day(progress_of(day_of_tanker(m.n1))).values()
    assert [part.litres for part in parts[:2]] == [0, 3000]


@pytest.mark.parametrize(
    ("rooms", "divided"),
    [
        ((15_000, 9500), [11_000, 9400]),
        ((16_000, 9000), [14_400, 6000]),
        ((13_000, 8500), [12_300, 8100]),  # no way fits
    ],
)
def test_whole_compartments_are_divided_as_evenly_as_fits(rooms, divided):
    assert in_whole_compartments([12_300, 8100], rooms, [9400, 5000, 6000]) == divided


@pytest.mark.parametrize(("reference", "told"), [("Proposed 2", ""), ("PO 71", "PO 71")])
def test_a_driver_is_not_told_that_an_order_is_only_proposed(m, visit, reference, told):
    Order.objects.filter(pk=m.order_a.pk).update(proposed=True, reference=reference)
    sheet = words(visit(m.manager).get(f"/plans/{m.plan.pk}/sheets/?only=driver"))
    assert (reference in sheet, alder(m)["reference"]) == (bool(told), told)


def test_the_sheet_divides_a_drop_so_that_the_tanks_last_equally_long(m, visit):
    def sheet(plan):
        return words(visit(m.manager).get(f"/plans/{plan.pk}/sheets/?only=driver"))

    advice = (
        "Diesel , divided to last equally long 1,000 L into tank 1 · safe fill 20,000 L "
        "2,000 L into tank 2 · safe fill 20,000 L Petrol into tank 3 2. Birch"
    )
    assert advice in sheet(m.plan)
    assert advice.removesuffix(" 2. Birch") in sheet(
        plan_with(m.dispatcher, [m.north], [(m.n2, [m.order_a])])
    )
    with clock_at("09:00", DATE + datetime.timedelta(1)):
        assert "into tank" not in sheet(m.plan)
    add_tank(m.a, m.diesel, "4")
    assert "dip first, then divide tank 1 · safe fill 20,000 L tank 2" in sheet(m.plan)


def test_the_phone_gets_the_division_and_a_new_one_after_a_dip(m):
    parts = [(tank["code"], tank["litres"], tank["is_alone"]) for tank in alder(m)["tanks"]]
    assert parts == [("1", 1000, False), ("2", 2000, False), ("3", None, True)]
    known = poll(m.link).json()
    assert "tanks" not in known["day"]["trips"][0]["steps"][2]
    send(m.link, dips("a", "06:40", {m.one: 7400, m.two: 7400}))
    step = poll(m.link, known["version"]).json()["day"]["trips"][0]["steps"][1]
    assert step["dips"]["before"] == {str(m.one.pk): 7400, str(m.two.pk): 7400}
    assert step["tanks"][0]["litres"] > step["tanks"][1]["litres"]


def test_dips_lie_on_either_side_of_the_delivery_whenever_they_are_entered(m):
    send(m.link, dips("a", "06:45", {m.three: 8400}))
    send(m.link, dips("b", "07:00", {m.three: 8400}, {m.three: 10_400}))
    first = report(m.n1, "delivered", "07:05", 1, 1)
    assert stored() == [("3", "06:45:00", 8400, ""), ("3", "07:05:01", 10_400, "")]
    outlook = stock_at(m.a, m.petrol).outlook
    assert outlook.level(midnight_of(DATE) + 430) == pytest.approx(10_400, abs=100)

    for key, clock, before in (("sooner", "06:30", "06:30:00"), ("later", "08:00", "06:45:00")):
        mended = Entry(key, "delivered", moment(clock), trip=1, stop=1, corrects=first.key)
        record(day_of_tanker(m.n1), mended, ReportSource.DISPATCHER, m.dispatcher)
        assert stored() == [("3", before, 8400, ""), ("3", f"{clock}:01", 10_400, "")]


def test_a_dip_before_that_is_entered_afterwards_still_counts_as_before(m):
    report(m.n1, "delivered", "07:05", 1, 1)
    send(m.link, dips("a", "07:20", {m.three: 8400}, {m.three: 10_400}))
    assert stored() == [("3", "07:05:00", 8400, ""), ("3", "07:05:01", 10_400, "")]


def test_in_any_sequence_of_entries_the_readings_are_the_last_dips(m):
    chance, levels, made = random.Random(1), ({}, {}), None
    for turn in range(16):
        clock = f"08:{turn:02}"
        if chance.random() < 0.6:
            sides = (chance.sample([m.one, m.three], chance.randrange(3)) for _ in range(2))
            levels = [{tank: chance.choice([0, 8000, 10**6]) for tank in side} for side in sides]
            assert statuses(m, dips(f"k{turn}", clock, *levels)) == ["sent"]
        elif made and chance.random() < 0.3:
            report(m.n1, "withdrawn", clock, corrects=made.key)
            made = None
        else:
            clock = f"08:{chance.randrange(turn + 1):02}"
            made = report(m.n1, "delivered", clock, 1, 1, corrects=made.key if made else "")
        for tank in (m.one, m.three):
            rows = list(tank.readings.filter(source=Source.DRIVER))
            assert [row.litres for row in rows] == [side[tank] for side in levels if tank in side]
            if made:
                is_after = [bool(place) for place, side in enumerate(levels) if tank in side]
                assert [row.taken_at > made.at for row in rows] == is_after


def test_a_repeat_does_nothing_and_a_correction_corrects_or_takes_back(m):
    first = dips("a", "06:45", {m.one: 8400, m.two: 74_000})
    assert statuses(m, first, first) == ["sent", "sent"]
    assert stored() == [("1", "06:45:00", 8400, ""), ("2", "06:45:00", 74_000, Flag.OVER_CAPACITY)]
    struck = Reading.objects.get(tank=m.one, source=Source.DRIVER)
    rule_on(m.dispatcher, struck, Ruling.WRONG)

    older = dips("z", "06:46", {m.two: 1})
    send(m.link, dips("b", "06:50", {m.one: 8400, m.two: 7400}), first, older)
    assert stored() == [("1", "06:45:00", 8400, ""), ("2", "06:45:00", 7400, "")]
    assert Reading.objects.get(pk=struck.pk).ruling == Ruling.WRONG
    send(m.link, dips("c", "06:55"))
    assert stored() == []
    assert stock_at(m.a, m.diesel).outlook.read_level == 17_000


def test_a_stop_that_failed_keeps_its_dip_even_from_a_replaced_plan(m):
    old = m.plan.pk
    replace_plan(m, [(m.n1, [m.order_b])])
    failed = {"key": "f", "kind": "failed", "reason": "tank_full", "trip": 1, "stop": 1}
    entries = failed | {"plan": old}, dips("a", "06:45", {m.three: 19_500}, plan=old)
    assert statuses(m, *entries) == ["sent", "sent"]
    assert stored() == [("3", "06:45:00", 19_500, Flag.RISE)]


def test_a_bad_dip_is_refused_alone_and_a_link_reaches_only_its_own_stops(m):
    at_birch, at_damson = add_tank(m.b, m.diesel), add_tank(m.d, m.diesel)
    bad = [
        dips("elsewhere", "06:45", {m.one: 8400, at_birch: 5000}),
        dips("not-ours", "06:45", {at_damson: 5000}, trip=3),
        dips("no-stop", "06:45", {m.one: 8400}, stop=None),
        dips("negative", "06:45", {m.one: -1}),
        dips("huge", "06:45", None, {m.one: 2_000_000_000}),
        dips("words", "06:45") | {"before": "full"},
    ]
    delivered = {"key": "d", "kind": "delivered", "trip": 1, "stop": 1}
    assert statuses(m, *bad, delivered) == ["refused"] * len(bad) + ["sent"]
    assert (stored(), Delivery.objects.get().litres) == ([], 5000)


def test_a_tank_that_was_retired_meanwhile_spoils_no_other_dip(m):
    Tank.objects.filter(pk=m.two.pk).update(retired=True)
    assert statuses(m, dips("a", "06:45", {m.one: 8400, m.two: 7400})) == ["sent"]
    assert stored() == [("1", "06:45:00", 8400, "")]


def test_a_stop_takes_only_so_many_changes(m):
    for first in range(0, MOST_ENTRIES_A_STOP, 25):
        send(m.link, *(dips(f"k{n}", "06:45") for n in range(first, first + 25)))
    assert statuses(m, dips("last", "06:45", {m.one: 8400})) == ["refused"]


def test_an_older_page_finds_no_dip_among_the_reports(m):
    assert send(m.link, dips("a", "06:45", {m.one: 8400})).json()["day"]["log"] == []
