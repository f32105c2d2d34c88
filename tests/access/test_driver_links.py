"""A driver's link opens one day of one tanker's shift, and nothing else."""

import datetime
import logging

import pytest
from django.test import Client

from deliveries.assigning import assign_driver
from deliveries.links import revoke_link
from deliveries.models import Driver, DriverDay, Report
from planning.models import Plan
from tests.access.test_walk import INLINE_SCRIPT
from tests.support.cast import DATE
from tests.support.morning import make_morning
from tests.support.phone import link_of, poll, send
from tests.support.plans import north_plan, plan_with
from tests.support.reports import approved, clock_at, day_of_tanker, report

DAY = datetime.timedelta(days=1)
LOADED = {"key": "k", "kind": "loaded", "trip": 1}


@pytest.fixture
def morning(cast):
    make_morning(cast)
    with clock_at("07:00"):
        yield cast


def answers_to(link):
    return [Client().get(link), poll(link), send(link, LOADED)]


def test_an_altered_an_expired_and_a_revoked_link_get_the_same_nothing(morning):
    link = link_of(morning.n1)
    parts, signature = link.split("/")[2].split(".")
    numbers = parts.split("-")
    altered = [
        "-".join([*numbers[:place], str(other), *numbers[place + 1 :]]) + f".{signature}"
        for place, other in enumerate(
            [(DATE + DAY).toordinal(), morning.south.pk, morning.n2.pk, 2, 1]
        )
    ]
    altered += [f"{parts}.{signature[::-1]}", f"{parts}.{signature[:-1]}", parts, "é.%00"]
    answers = [answer for token in altered for answer in answers_to(f"/d/{token}/")]
    with clock_at("23:59", DATE + DAY):
        assert poll(link).status_code == 200
    with clock_at("00:00", DATE + 2 * DAY):
        answers += answers_to(link)
    revoke_link(morning.dispatcher, day_of_tanker(morning.n1))
    answers += answers_to(link)
    ((status, text),) = {(answer.status_code, answer.text) for answer in answers}
    assert status == 404
    assert "Ask your dispatcher" in text
    assert not Report.objects.exists()
    assert [answer.status_code for answer in answers_to(link_of(morning.n1))] == [200] * 3


def test_a_driver_who_is_taken_off_the_day_loses_it_even_if_signed_in(morning, visit):
    first, second = (Driver.objects.create(code=code, depot=morning.north) for code in "XY")
    assign_driver(morning.dispatcher, day_of_tanker(morning.n1), first)
    link = link_of(morning.n1)
    assign_driver(morning.dispatcher, day_of_tanker(morning.n1), second)
    assert visit(morning.admin).get(link).status_code == 404


def test_a_link_for_another_day_tanker_shift_or_depot_gets_nothing_of_this_one(morning):
    theirs = report(morning.n1, "delivered", "07:00", 1, 1, key="theirs")
    others = [link_of(morning.n1, date=DATE + DAY), link_of(morning.n1, shift=2)]
    others += [link_of(morning.n2), link_of(morning.s1)]
    named = {"plan": morning.plan.pk, "trip": 1}
    entries = [
        {"key": "a", "kind": "delivered", "stop": 2} | named,
        {"key": "b", "kind": "broken"} | named,
        {"key": "c", "kind": "withdrawn", "corrects": "theirs", "plan": morning.plan.pk},
        {"key": "theirs", "kind": "delivered", "stop": 1} | named,
    ]
    for link in others:
        answer = send(link, *entries)
        assert [result["status"] for result in answer.json()["results"]] == ["refused"] * 4
        assert "Alder" not in answer.text + Client().get(link).text
    assert list(Report.objects.all()) == [theirs]


def test_a_link_cannot_name_a_draft_or_the_plan_of_another_depot_or_date(morning):
    trips = [(morning.s1, [morning.order_far])]
    southern = approved(morning.admin, plan_with(morning.admin, [morning.south], trips))
    draft, later = north_plan(morning), north_plan(morning)
    Plan.objects.filter(pk=later.pk).update(date=DATE + DAY, approved_at=southern.created_at)
    entries = [LOADED | {"plan": plan.pk} for plan in (southern, draft, later)]
    results = send(link_of(morning.n1), *entries).json()["results"]
    assert [result["field"] for result in results] == ["plan"] * 3
    assert not Report.objects.exists()


def test_a_good_link_shows_its_own_day_sets_no_cookie_and_writes_nothing(morning):
    link, client = link_of(morning.n1), Client()
    page = client.get(link)
    for answer in page, poll(link):
        assert "Alder" in answer.text
        assert not [word for word in ("Damson", "N2", "cost", "Sign out") if word in answer.text]
        assert not answer.cookies
    assert not INLINE_SCRIPT.search(page.text)
    assert not DriverDay.objects.exists()
    assert client.get("/today/").status_code == 302


def test_the_link_stays_out_of_referrers_caches_indexes_and_the_log(morning, caplog):
    link = link_of(morning.n1)
    with caplog.at_level(logging.WARNING):
        answers = [*answers_to(link), send(link, "no entry"), Client().put(link)]
        Client().get(f"{link}elsewhere/")
        revoke_link(morning.dispatcher, day_of_tanker(morning.n1))
        answers += answers_to(link)
    for answer in answers:
        assert answer["Referrer-Policy"] == "no-referrer"
        assert "no-store" in answer["Cache-Control"]
        assert "noindex" in answer["X-Robots-Tag"]
    assert caplog.text.count("/d/[link]/") == 6
    assert link.split(".")[1].strip("/") not in caplog.text
