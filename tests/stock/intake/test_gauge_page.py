import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from fleet.models import Station
from stock.gauges.service import Unit, match_reports
from stock.gauges.sites import SiteNames
from stock.models import Reading, Source
from tests.support.api import Api
from tests.support.gauges import computer_report, display_report, row
from tests.support.reports import moment

URL = "/readings/gauge/"


def stored():
    rows = Reading.objects.filter(source=Source.GAUGE)
    return list(rows.values_list("tank__station__code", "tank__code", "taken_at", "litres"))


def answer(client, page, unit=Unit.LITRES, **fields):
    carried = {name: page.context[name] for name in ("carried", "seen")}
    return client.post(URL, {**carried, "unit": unit, **fields}, follow=True)


def test_a_report_is_previewed_and_then_stored_once(tanks, visit):
    client = visit(tanks.dispatcher)
    rows = row(1, "DIESEL", 2280, 3268), row(2, "<b>95", 1000, 4548), row(3, "ADBLUE", 9, 9)
    page = client.post(URL, {"text": display_report(*rows), "unit": Unit.LITRES})
    assert "“US gallons” would fit" in page.text
    assert "Alder has no tank “3”" in page.text
    assert "&lt;b&gt;95" in page.text
    # The unit has changed since that preview, so this shows another.
    page = answer(client, page, Unit.US_GALLONS, save="")
    assert ("would fit" in page.text, stored()) == (False, [])
    assert "2 new, 0 repeated" in answer(client, page, Unit.US_GALLONS, save="").text
    assert "0 new, 2 repeated" in answer(client, page, Unit.US_GALLONS, save="").text
    assert stored() == [("A", "1", moment("06:30"), 8631), ("A", "2", moment("06:30"), 3785)]
    assert client.get(URL).context["form"]["unit"].value() == Unit.US_GALLONS


def test_the_computer_form_asks_for_its_station(tanks, visit):
    client = visit(tanks.dispatcher)
    text = computer_report((1, 8700.4, 12300, 0), (2, 9000, 12000, 1))
    damaged = text.replace("2603", "2602")
    file = SimpleUploadedFile("atg.log", (text + damaged).encode())
    page = client.post(URL, {"file": file, "unit": Unit.LITRES})
    assert (page.context["count"], "checksum is wrong" in page.text) == (0, True)
    assert "no station with tanks “FAR”" in answer(client, page, **{"station-0": "FAR"}).text
    page = answer(client, page, **{"station-0": "alder"})
    assert "A delivery was under way" in page.text
    answer(client, page, save="", **{"station-0": "A"})
    assert stored() == [("A", "1", moment("06:30"), 8700)]


def test_what_cannot_be_stored_is_said(tanks):
    texts = [
        display_report(row(1, "D", 8700, 12300)),
        display_report(row(1, "D", 8000, 13000)),
        display_report(row(1, "D", 8700, 12300), date="MAR 26, 2026  6:30 AM"),
        display_report(row(1, "D", 8700, 12300), site=["FARSTATION"]),
    ]
    reports = match_reports(tanks.dispatcher, "\n".join(texts), Unit.LITRES)
    assert [each.fault or each.levels[0].left_out for each in reports] == [
        "",
        "The report on line 9 has another level for this time.",
        "This time is in the future.",
        "Its station is not known.",
    ]


def test_the_api_takes_a_report(tanks):
    api, path = Api(tanks.dispatcher), "/readings/gauge/"
    packed = {"text": computer_report((1, 1900, 2700, 0), (7, 5, 5, 0)), "unit": "imperial_gallons"}
    assert api.refused("POST", path, packed)["message"] == "text: Line 1: Its station is not known."
    assert api.faults("POST", path, packed | {"station": "FAR"}) == [["station"]]
    damaged = packed | {"station": "A", "text": packed["text"] * 2 + packed["text"][:50]}
    assert (api.faults("POST", path, damaged), stored()) == ([["text"]], [])
    levels = api("POST", path, packed | {"station": "A"}, 201)["levels"]
    assert [(each["litres"], bool(each["left_out"])) for each in levels] == [
        (8638, False),
        (23, True),
    ]
    shown = {"text": display_report(row(1, "DIESEL", 8638, 12362)), "unit": "litres"}
    assert api("POST", path, shown)["repeated"] == 1


@pytest.mark.parametrize(
    ("site", "code"),
    [
        (["4411 NORTH QUAY"], "4411"),
        (["BRAND X", "KILBRACK CROSS"], "77"),
        (["KILBRACK CROSS FUELS"], "77"),
        (["BALLYMORE EUSTACE SE"], "B-2"),
        (["ACME", "12 MILL ROAD"], "M1"),
        (["SOMEWHERE", "4411 HIGH STREET"], None),
        (["ACME"], None),
        (["---"], None),
    ],
)
def test_the_station_is_told_from_the_site_lines(site, code):
    stations = [
        Station(pk=1, code="4411", name="Harbour"),
        Station(pk=2, code="77", name="Kilbrack Cross"),
        Station(pk=3, code="B-2", name="Ballymore Eustace Services"),
        Station(pk=4, code="M1", name="Acme", address="12 Mill Road, Navan"),
        Station(pk=5, code="M2", name="Acme", address="3 Low Road, Trim"),
    ]
    assert getattr(SiteNames(stations).recognise(site), "code", None) == code
