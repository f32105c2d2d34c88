import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.audit import changes_of
from stock.models import Flag, Reading, Ruling, Source, StoredForecast, Tank
from tests.support.reports import clock_at, moment
from tests.support.tanks import read, stock_at

DIPS, AT = "/readings/dips/", {"at": "2026-03-25T07:00"}


def edit(client, tank, **changes):
    form = client.get(tank.get_absolute_url()).context["form"]
    shown = {each.name: each.value() for each in form}
    sent = {name: value for name, value in (shown | changes).items() if value not in (None, False)}
    return client.post(tank.get_absolute_url(), {"heel": 0} | sent, follow=True)


def test_a_stations_page_leads_to_its_first_tank(cast, visit):
    client = visit(cast.dispatcher)
    assert f'href="/tanks/new/?station={cast.b.pk}"' in client.get(cast.b.get_absolute_url()).text
    fields = {"station": cast.b.pk, "code": "1", "product": cast.diesel.pk, "capacity": 10_000}
    fields |= {"heel": 0, "min_drop_litres": 1000}
    answer = client.post("/tanks/new/", fields | {"another": ""})
    assert answer.url == f"/tanks/new/?station={cast.b.pk}"
    assert Tank.objects.get().safe_fill == 9500
    listed = client.get("/tanks/").text
    assert "starts with its first reading: enter a dip." in listed
    assert 'href="/readings/dips/"' in listed
    assert "already has that tank" in client.post("/tanks/new/", fields).text
    assert "heel must be under" in client.post("/tanks/new/", fields | {"heel": 9500}).text
    assert "9,500 L" in visit(cast.manager).get("/tanks/?q=birch").text


def test_an_edit_reaches_the_forecast(tanks, visit):
    client = visit(tanks.dispatcher)
    assert "Someone else changed" in edit(client, tanks.one, capacity=30_000, seen="old").text
    assert "stays at its station" in edit(client, tanks.one, station=tanks.b.pk).text
    edit(client, tanks.one, capacity=14_000, safe_fill=13_000)
    assert tanks.one.readings.get(flag=Flag.OVER_CAPACITY).litres == 15_000
    edit(client, tanks.one, retired="on")
    assert (StoredForecast.objects.count(), changes_of(tanks.one).count()) == (0, 2)


def test_a_new_product_does_not_inherit_the_old_ones_sales(tanks, visit):
    client = visit(tanks.dispatcher)
    tanks.two.delete()
    assert (
        "starts afresh" in edit(client, tanks.one, product=tanks.petrol.pk, daily_litres=700).text
    )
    assert stock_at(tanks.a, tanks.petrol).tanks[0].lacks == "a reading"
    assert not read(tanks.one, (moment("08:00"), 19_000)).flagged
    assert tanks.one.forecast.figures["weekdays"] == [700] * 7
    # It was only a mistake.
    assert "starts afresh" not in edit(client, tanks.one, counts_from=None).text
    assert stock_at(tanks.a, tanks.petrol).outlook.read_level == 9000


def test_the_grid_shows_the_last_and_the_expected_level(tanks, visit):
    client = visit(tanks.dispatcher)
    one, two = client.get(DIPS).context["rows"]
    assert (one.last.litres, two.last, two.expected) == (9000, None, None)
    assert 8500 < one.expected < 9000
    Reading.objects.update(source=Source.GAUGE)
    assert [row.tank for row in client.get(f"{DIPS}?by_hand=on").context["rows"]] == [tanks.two]


def test_dips_are_saved_once_and_a_slip_is_typed_over(tanks, visit):
    client, one, two = visit(tanks.dispatcher), f"tank-{tanks.one.pk}", f"tank-{tanks.two.pk}"
    page = client.post(DIPS, AT | {one: "88,000", two: " "}, follow=True)
    assert "88,000 L in tank 1 at Alder (25 Mar 07:00) is flagged: above" in page.text
    assert 'value="2026-03-25T07:00"' in page.text
    assert "0 new, 1 repeated" in client.post(DIPS, AT | {one: "88000"}, follow=True).text
    assert "1 corrected, 0 flagged" in client.post(DIPS, AT | {one: "8 800"}, follow=True).text
    assert (tanks.one.readings.last().litres, tanks.two.readings.count()) == (8800, 0)
    with clock_at("09:00"):  # as from a bookmark
        assert 'value="2026-03-25T09:00"' in client.get(page.redirect_chain[-1][0]).text


@pytest.mark.parametrize(
    ("level", "at", "cause"),
    [
        ("lots", "07:00", "is not a level"),
        ("8.8", "07:00", "is not a level"),
        ("0", "12:00", "future"),
    ],
)
def test_a_fault_saves_nothing_and_loses_nothing(tanks, visit, level, at, cause):
    sent = {"at": f"2026-03-25T{at}", f"tank-{tanks.one.pk}": "8800", f"tank-{tanks.two.pk}": level}
    page = visit(tanks.dispatcher).post(DIPS, sent)
    assert (cause in page.text, 'value="8800"' in page.text) == (True, True)
    assert Reading.objects.count() == 4


def test_another_depots_tank_cannot_be_dipped_or_listed(tanks, visit):
    client, far = visit(tanks.dispatcher), tanks.far_tank
    assert client.post(DIPS, AT | {f"tank-{far.pk}": "5"}).status_code == 404
    for query in (f"tank={far.pk}", f"station={far.station_id}", "tank=x"):
        assert client.get(f"/readings/?{query}").status_code == 404


def test_a_flagged_reading_is_found_and_decided(tanks, visit):
    client = visit(tanks.dispatcher)
    (risen,) = read(tanks.one, (moment("06:00"), 15_000)).flagged
    read(tanks.far_tank, (moment("06:00"), 99_000))

    def listed(query):
        return [each.litres for each in client.get(f"/readings/?{query}").context["readings"]]

    assert listed("") == listed("flagged=1") == [15_000]
    assert listed(f"tank={tanks.one.pk}") == [15_000, 9000, 11_000, 13_000, 15_000]
    url = f"/readings/{risen.pk}/ruling/"
    assert client.post(url, {"ruling": "maybe"}).status_code == 400
    answer = client.post(url, {"ruling": Ruling.RIGHT, "next": "//elsewhere.example/"})
    assert answer.url == f"/readings/?tank={tanks.one.pk}"
    assert (listed("flagged=1"), listed("ruled=1")) == ([], [15_000])
    assert stock_at(tanks.a, tanks.diesel).outlook.read_level == 15_000


@pytest.mark.one_database
def test_nothing_walks_through_every_reading(tanks, visit):
    if connection.vendor != "sqlite":
        pytest.skip("This reads SQLite's plans, which do not depend on the number of rows.")
    client = visit(tanks.admin)
    with CaptureQueriesContext(connection) as queries:
        client.post(DIPS, AT | {f"tank-{tanks.one.pk}": "0"}, follow=True)
        for query in ("", "flagged=1", "ruled=1", f"station={tanks.a.pk}"):
            client.get(f"/readings/?{query}")
            client.get(f"/readings/export.csv?{query}")
    asked = [each["sql"] for each in queries if 'FROM "stock_reading"' in each["sql"]]
    assert len(asked) > 15
    for sql in asked:
        steps = [row[-1] for row in connection.cursor().execute(f"EXPLAIN QUERY PLAN {sql}")]
        scans = [step for step in steps if step.startswith("SCAN") and "stock_reading" in step]
        assert all("reading_marked" in step for step in scans), sql
