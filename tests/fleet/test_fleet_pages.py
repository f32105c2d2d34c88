import re
from decimal import Decimal

import pytest

from accounts.audit import changes_of
from fleet.models import Depot, Distance, Station, Tanker
from tests.support.cast import DATE, add_order, add_tanker

LISTS = ["/products/", "/depots/", "/stations/", "/tankers/", "/distances/", "/orders/?date="]
COSTS = {"fixed_cost": 0, "trip_cost": "20.5", "km_cost": "1.25", "hour_cost": 0, "max_trips": 2}


def station_form(cast, **fields):
    return {"code": "A", "name": "Alder", "depot": cast.north.pk, "service_minutes": 0} | fields


@pytest.mark.parametrize("path", LISTS)
def test_every_column_sorts_and_every_row_opens(cast, visit, path):
    client = visit(cast.admin)
    page = client.get(path).text
    prefix = path.partition("?")[0]
    links = re.findall(rf'href="({prefix}(?:\d+|new)/)', page)
    sorts = re.findall(r'href="\?[^"]*sort=([^"&]+)', page)
    assert len(links) > 2
    assert sorts
    for link in links + [f"{prefix}?date=&sort={column}" for column in sorts]:
        assert client.get(link).status_code == 200, link


@pytest.mark.parametrize("path", LISTS)
def test_a_lists_queries_do_not_grow_with_its_rows(
    cast, visit, path, django_assert_max_num_queries
):
    for number in range(15):
        station = Station.objects.create(code=f"X{number}", depot=cast.north)
        add_order(station, {cast.diesel: 100}, DATE)
        add_tanker(f"X{number}", cast.north, [1000, 2000])
        Distance.objects.create(origin=cast.north, destination=station, km=1)
    client = visit(cast.dispatcher)
    with django_assert_max_num_queries(11):
        client.get(path)


def test_search_needs_every_word_and_hides_the_retired(cast, visit):
    Station.objects.create(code="OLD", name="Alder Old", depot=cast.north, retired=True)
    client = visit(cast.manager)

    def found(**query):
        return [row.code for row in client.get("/stations/", query).context["object_list"]]

    assert found(q="north alder") == ["A"]
    assert found(q="alder", retired="on") == ["A", "OLD"]
    assert found(q="%") == found(q="' OR 1=1 --") == []
    assert client.get("/stations/", {"q": "\x00"}).status_code == 400


def test_a_tanker_keeps_its_compartments_in_order(cast, visit):
    form = COSTS | {"code": "N3", "depot": cast.north.pk, "shift_start": "22:00", "shift_end": "6"}
    form |= {"litres_1": 9000, "litres_3": 2000, "products_3": [cast.petrol.pk]}
    assert visit(cast.dispatcher).post("/tankers/new/", form).status_code == 302
    tanker = Tanker.objects.get(code="N3")
    assert tanker.describe()["Compartments"] == "9,000 / 2,000 (petrol)"
    assert (tanker.shift_end, tanker.km_cost, tanker.metered) == (1800, Decimal("1.25"), False)


def test_a_tanker_needs_a_compartment(cast, visit):
    form = COSTS | {"code": "N3", "depot": cast.north.pk}
    assert "at least one compartment" in visit(cast.dispatcher).post("/tankers/new/", form).text
    assert not Tanker.objects.filter(code="N3").exists()


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"code": "n"}, "already has this code"),
        ({"code": "C", "lat": 53}, "both latitude and longitude"),
        ({"code": "C", "lat": "nan", "lon": 1}, "Enter a number"),
        ({"code": "C", "depot": ""}, "required"),
    ],
)
def test_a_bad_station_says_why(cast, visit, fields, cause):
    assert cause in visit(cast.dispatcher).post("/stations/new/", station_form(cast, **fields)).text
    assert Station.objects.count() == 3


def test_names_stay_text(cast, visit):
    client = visit(cast.dispatcher)
    page = client.post(cast.a.get_absolute_url(), station_form(cast, name="<b>x"), follow=True).text
    assert "&lt;b&gt;x" in page
    assert "<b>x" not in page + client.get(cast.a.get_absolute_url()).text


def test_a_second_editor_is_warned_before_overwriting(cast, visit):
    url, first, second = cast.a.get_absolute_url(), visit(cast.admin), visit(cast.dispatcher)
    seen = second.get(url).context["form"]["seen"].value()
    first.post(url, station_form(cast, name="First", seen=seen))

    warned = second.post(url, station_form(cast, name="Second", seen=seen))
    assert "Someone else changed this" in warned.text
    assert Station.objects.get(pk=cast.a.pk).name == "First"

    seen = warned.context["form"]["seen"].value()
    second.post(url, station_form(cast, name="Second", seen=seen))
    assert changes_of(cast.a).first().differences == [["Name", "First", "Second"]]


def test_a_distance_can_be_set_both_ways_or_closed_one_way(cast, visit):
    client, there = visit(cast.dispatcher), Distance.objects.get(origin=cast.a, destination=cast.b)
    ends = {"origin": cast.a.pk, "destination": cast.b.pk}
    client.post(there.get_absolute_url(), ends | {"km": 7, "both_ways": "on"})
    client.post(there.get_absolute_url(), ends | {"no_road": "on"})
    assert Distance.objects.get(origin=cast.a, destination=cast.b).km is None
    assert Distance.objects.get(origin=cast.b, destination=cast.a).km == 7


def test_a_depot_in_use_cannot_be_retired(cast, visit):
    form = {"code": "N", "loading_minutes": 0, "retired": "on"}
    assert "Move or retire" in visit(cast.admin).post(cast.north.get_absolute_url(), form).text
    assert not Depot.objects.get(pk=cast.north.pk).retired


@pytest.mark.parametrize(("form", "left"), [({}, 7), ({"way_back": "on"}, 6)])
def test_a_distance_is_deleted_from_its_page(cast, visit, form, left):
    distance = Distance.objects.get(origin=cast.a, destination=cast.b)
    url, client = f"/distances/{distance.pk}/delete/", visit(cast.dispatcher)
    assert url in client.get(distance.get_absolute_url()).text
    assert visit(cast.manager).post(url).status_code == 403
    assert visit(cast.outsider).post(url).status_code == 404
    assert "Deleted A → B" in client.post(url, form, follow=True).text
    assert Distance.objects.count() == left
    assert ["Km", "5", ""] in changes_of(distance).get().differences
