import datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.audit import changes_of
from portal.models import Company
from stock.models import Source, StoredForecast, Tank
from stock.sheets.readings import Readings
from tests.imports.test_import_pages import confirm, paste
from tests.support.reports import moment
from tests.support.tanks import read

READINGS = "station,tank,time,litres\n"
NIGHT = datetime.date(2025, 10, 26)  # Dublin's clocks go back from 02:00 to 01:00


def causes(page):
    return [cause for _, cause in page.context["preview"].refusals]


def test_tanks_are_added_and_changed(tanks, visit):
    client = visit(tanks.dispatcher)
    sheet = "station,tank,product,capacity\nAlder,01,Diesel,8000\n,T2,petrol,21000\nB,1,diesel,9000"
    page = paste(client, "tanks", f"{sheet}\nB,01,diesel,9000\nFAR,1,diesel,5000")
    assert causes(page) == ["Row 4 is for the same tank.", "There is no station “FAR”."]
    assert "1 added, 1 changed, 1 unchanged" in confirm(client, page, skip="on").text
    sizes = Tank.objects.filter(station__depot=tanks.north).values_list("code", "safe_fill", "heel")
    assert list(sizes) == [("1", 7600, 1000), ("2", 20_000, 1000), ("1", 8550, 0)]
    assert changes_of(tanks.one).get().action == "Changed in an import"
    assert set(tanks.one.readings.values_list("flag", flat=True)) == {"over_capacity"}


def test_another_product_in_a_sheet_starts_the_forecast_afresh(tanks, visit):
    client = visit(tanks.dispatcher)
    page = paste(client, "tanks", "station,tank,product,capacity\nA,1,petrol,21000")
    assert "starts afresh" in page.text
    confirm(client, page)
    assert not StoredForecast.objects.exists()


def test_readings_are_counted_as_new_repeated_corrected_and_flagged(tanks, visit):
    client = visit(tanks.dispatcher)
    rows = [
        "A,01,2026-03-25 00:00,9000",
        "A,1,2026-03-24T01:00+01:00,11100",
        "A,1,2026-03-25 06:00,0",
        "Alder,1,2026-03-25 06:00,0",
        "A,2,2026-03-25 06:00,5000",
        "A,2,2026-03-25 06:00,5001",
        "A,3,2026-03-25 06:00,1",
        "A,1,2026-03-26 06:00,1",
        "FAR,1,2026-03-25 06:00,1",
    ]
    page = paste(client, "readings", READINGS + "\n".join(rows))
    assert causes(page) == [
        "Row 6 has another level for this time.",
        "Alder has no tank “3”. Its tanks are 1, 2.",
        "This time is in the future.",
        "There is no station “FAR”.",
    ]
    assert "Nothing was imported" in confirm(client, page).text
    said = confirm(client, page, skip="on").text
    assert "2 new, 2 repeated, 1 corrected, 1 flagged, 4 refused" in said
    again = confirm(client, paste(client, "readings", READINGS + "\n".join(rows[:5])))
    assert "0 new, 5 repeated, 0 corrected" in again.text
    assert tanks.two.readings.get().source == Source.SHEET


@pytest.mark.parametrize("way", [1, -1])
def test_the_hour_that_comes_twice(tanks, visit, way):
    Company.objects.create(time_zone="Europe/Dublin")
    clocks = ["00:30", "01:00", "01:30", "01:00", "01:30", "02:00"]
    rows = [f"A,2,{NIGHT} {clock},{900 - place}" for place, clock in enumerate(clocks)]
    client = visit(tanks.dispatcher)
    confirm(client, paste(client, "readings", READINGS + "\n".join([*rows, rows[-1]][::way])))
    first = moment("00:00", NIGHT) - datetime.timedelta(minutes=30)
    assert list(tanks.two.readings.values_list("taken_at", "litres")) == [
        (first + datetime.timedelta(minutes=30 * place), 900 - place) for place in range(6)
    ]


@pytest.mark.one_database
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_exports_import_back_unchanged(tanks, visit, ending):
    Company.objects.create(time_zone="Europe/Dublin")
    read(tanks.two, (moment("01:30", NIGHT), 900), (moment("06:00:59"), 30_000))
    Tank.objects.filter(pk=tanks.two.pk).update(code="=02")
    client = visit(tanks.dispatcher)
    for kind, count in (("tanks", 2), ("readings", 6)):
        file = SimpleUploadedFile("file", client.get(f"/export/{kind}.{ending}").content)
        preview = client.post(f"/import/{kind}/", {"file": file}, follow=True).context["preview"]
        assert (preview.unchanged, preview.added, preview.changed) == (count, 0, 0)
        assert not preview.refusals


def test_an_export_is_never_cut_short(tanks, visit, monkeypatch):
    monkeypatch.setattr(Readings, "most_rows", 3)
    client = visit(tanks.manager)
    for url in ("/export/readings.csv", "/readings/export.csv"):
        assert "at most 3 readings" in client.get(url, follow=True).text
    lines = client.get("/readings/export.csv?first=2026-03-24&last=2026-03-24").text.splitlines()
    assert lines[1:] == ["A,1,2026-03-24 00:00:00,11000,"]


def test_a_sheet_of_another_kind_is_recognised(tanks, visit):
    client = visit(tanks.dispatcher)
    page = paste(
        client, "orders", "Site,Tank,Product,Date,Time,Litres\nA,1,diesel,2026-03-25,6:00,8800"
    )
    assert page.context["likelier_kind"] == "readings"
    page = client.post(page.context["upload"].get_absolute_url(), {"kind": "readings"}, follow=True)
    assert (page.context["likelier_kind"], page.context["preview"].added) == ("", 1)
