import datetime
import re

from django.db import connection
from django.test.utils import CaptureQueriesContext

from deliveries.assigning import assign_driver
from deliveries.links import revoke_link
from deliveries.models import Driver, DriverDay
from deliveries.phone.qr import qr_svg
from tests.support.cast import DATE
from tests.support.phone import link_of
from tests.support.plans import north_plan
from tests.support.reports import approved, clock_at, day_of_tanker


def links_in(response):
    return re.findall(r'href="http://[^/]+(/d/[^"]+)"', response.text)


def test_each_sheet_carries_its_own_days_link_for_a_dispatcher_only(morning, link, visit):
    path, client = f"/plans/{morning.plan.pk}/sheets/", visit(morning.dispatcher)
    sheets = client.get(path)
    assert links_in(sheets) == [link] * 4 + [link_of(morning.n2)] * 2
    assert sheets.text.count(qr_svg(f"http://testserver{link}")) == 4
    assert "no-store" in sheets["Cache-Control"]
    assert not DriverDay.objects.exists()
    driver = Driver.objects.create(code="X", name="Driver <7>", depot=morning.north)
    assign_driver(morning.dispatcher, day_of_tanker(morning.n1), driver)
    revoke_link(morning.dispatcher, day_of_tanker(morning.n1))
    one = client.get(f"/plans/{morning.plan.pk}/trips/2/driver/")
    assert links_in(one) == [link_of(morning.n1)] != [link]
    read_only = visit(morning.manager).get(path).text
    assert read_only.count("Driver &lt;7&gt;") == 4
    assert "/d/" not in read_only
    assert "QR code" not in read_only


def test_a_draft_a_superseded_plan_and_a_day_long_over_have_no_link(morning, link, visit):
    client, draft = visit(morning.dispatcher), north_plan(morning)
    assert links_in(client.get(f"/plans/{draft.pk}/sheets/")) == []
    approved(morning.dispatcher, draft)
    assert links_in(client.get(f"/plans/{draft.pk}/sheets/")) == [link] * 2
    assert links_in(client.get(f"/plans/{morning.plan.pk}/sheets/")) == []
    with clock_at("00:00", DATE + datetime.timedelta(days=2)):
        late = client.get(f"/plans/{draft.pk}/sheets/")
    assert (late.status_code, links_in(late)) == (200, [])


def test_the_page_says_when_no_phone_could_reach_its_links(morning, link, visit, settings):
    settings.ALLOWED_HOSTS = ["*"]
    client, path = visit(morning.dispatcher), f"/plans/{morning.plan.pk}/sheets/"
    hosts = ["localhost:8000", "127.0.0.1", "[::1]:8000", "192.168.1.20:8000", "plan.example.com"]
    warned = ["No phone can open" in client.get(path, HTTP_HOST=host).text for host in hosts]
    assert warned == [True, True, True, False, False]


def test_some_trips_can_be_printed_alone_and_more_take_no_more_queries(morning, link, visit):
    client, path = visit(morning.dispatcher), f"/plans/{morning.plan.pk}/sheets/"
    with CaptureQueriesContext(connection) as for_two:
        some = client.get(f"{path}?trips=3,1,99").text
    count = len(for_two)
    assert re.findall(r"</strong> Trip (\d)", some) == ["1", "1", "3", "3"]
    assert "?trips=3%2C1%2C99&amp;only=driver" in some
    with CaptureQueriesContext(connection) as for_all:
        client.get(path)
    assert len(for_all) <= count
    assert "no such trips" in client.get(f"{path}?trips=99").text
    for bad in ("one", "1,,2", "9" * 30, "-1"):
        answer = client.get(path, {"trips": bad})
        assert (answer.status_code, "trip numbers with commas" in answer.text) == (400, True)
