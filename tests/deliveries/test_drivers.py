"""Drivers as records: their pages, spreadsheets and admin."""

import json
import subprocess
import sys

from accounts.audit import changes_of
from deliveries.assigning import assign_driver
from deliveries.models import Driver
from imports.formats import FORMATS
from imports.importers import IMPORTERS
from sheets.export import to_csv, to_xlsx
from sheets.grid import Options
from tests.imports.parsing import bad_lines, parse_only
from tests.support.api import Api
from tests.support.cast import DATE
from tests.support.installation import ROOT
from tests.support.reports import clock_at, day_of_tanker, report


def bring(user, content):
    content = content.encode() if isinstance(content, str) else content
    parsed = FORMATS["drivers"].parse(content, Options())
    return IMPORTERS["drivers"](user).apply(parsed, skip_bad_rows=True), parsed


def stored():
    return list(Driver.objects.values_list("code", "name", "phone"))


def test_the_pages_add_and_change_a_driver_with_history(cast, visit):
    client = visit(cast.dispatcher)
    form = {"code": "D1", "name": "<b>One</b>", "depot": cast.north.pk, "phone": "087 000"}
    assert "&lt;b&gt;One" in client.post("/drivers/new/", form, follow=True).text
    assert "already has this code" in client.post("/drivers/new/", form | {"code": "d1"}).text
    driver = Driver.objects.get()
    client.post(driver.get_absolute_url(), form | {"phone": "+353 1"})
    assert changes_of(driver).first().differences == [["Phone", "087 000", "+353 1"]]
    assert "+353 1" in visit(cast.manager).get("/drivers/?q=353").text
    assert "+353 1" not in visit(cast.outsider).get("/drivers/").text


def test_a_driver_who_moves_stays_on_old_days_by_code_alone(morning, visit):
    driver = Driver.objects.create(code="D1", name="Private", phone="0870", depot=morning.north)
    day = assign_driver(morning.dispatcher, day_of_tanker(morning.n1), driver)
    made = report(morning.n1, "delivered", "07:00", 1, 1)
    morning.dispatcher.is_staff = True
    morning.dispatcher.save()
    form = {"code": "D1", "name": "Private", "phone": "0870", "depot": morning.south.pk}
    with clock_at("12:00"):
        moved = visit(morning.admin).post(driver.get_absolute_url(), form, follow=True)
    assert "still down to drive N1 on 25 Mar 2026" in moved.text
    assert report(morning.n1, "delivered", "07:30", 1, 2).driver == driver

    client, api = visit(morning.dispatcher), Api(morning.dispatcher)
    shown = [
        client.get(f"/deliveries/export.csv?from={DATE}&to={DATE}"),
        client.get(f"/admin/deliveries/driverday/{day.pk}/change/"),
        client.get(f"/admin/deliveries/report/{made.pk}/change/"),
        *(api.send("GET", f"/{rows}/?date={DATE}") for rows in ("driver-days", "deliveries")),
    ]
    for answer in shown:
        assert "D1" in answer.text
        assert "Private" not in answer.text


def test_an_offices_headers_are_known(tmp_path):
    whole = {"code": "007", "name": "Driver One", "phone": "087 0"}
    for text, expected in {
        "Driver ID,Driver name,Mobile number\n007,Driver One,087 0": whole,
        "Employee No.,Driver,Tel.\n007,Driver One,087 0": whole,
        "Personalnummer;Vorname;Name;Handy\n007;Driver;One;087 0": whole,
        "Código;Nombre;Apellidos;Teléfono\n007;Driver;One;087 0": whole,
        "Staff no,Surname,First name,Full name,Phone\n007,One,Driver,Driver One,087 0": whole,
        "Driver,Phone number\nDriver One,087 0": whole | {"code": "Driver One"},
    }.items():
        assert parse_only(tmp_path, "drivers", text)[:2] == (0, [expected]), text

    text = f"name,phone\nOne,1\nOne,2\n,3\nTwo,3.5387E+11\n{'N' * 41},4\nThree,+353 1"
    status, rows, errors = parse_only(tmp_path, "drivers", text)
    assert (status, bad_lines(errors)) == (2, [3, 4, 5, 6])
    assert [row["phone"] for row in rows] == ["1", "+353 1"]
    assert "recognised as code" in parse_only(tmp_path, "drivers", "phone,depot\n1,N")[2]


def test_parse_only_reads_drivers_with_no_django():
    script = (
        "import sys; sys.modules['django'] = None; from config.cli import main;"
        "sys.argv[1:] = ['import_table', 'drivers', '-', '--parse-only']; main()"
    )
    options = {"input": "code,phone\nD1,0870", "text": True, "cwd": ROOT}
    printed = subprocess.check_output([sys.executable, "-c", script], **options)
    assert json.loads(printed) == {"code": "D1", "phone": "0870"}


def test_exports_import_back_with_phones_as_they_were(cast):
    rows = [("007", "=1+1", "0870000000"), ("D2", "", "+353870000000"), ("D3", "Three", "")]
    bring(cast.dispatcher, to_csv(["code", "name", "phone"], rows))
    assert stored() == rows
    for write in (lambda table: to_csv(*table), lambda table: to_xlsx({"Drivers": table})):
        preview, _ = bring(cast.dispatcher, write(IMPORTERS["drivers"](cast.manager).export()))
        assert preview.summary() == "0 added, 0 changed, 3 unchanged"

    figures = [("007", 870000000), ("D2", 353870000000), ("D3", 871)]
    _, parsed = bring(cast.dispatcher, to_xlsx({"Drivers": (["code", "phone"], figures)}))
    assert stored() == [*rows[:2], ("D3", "Three", "871")]
    assert "leading 0 or + may be lost" in " ".join(parsed.notes)


def test_a_list_of_names_updates_those_who_have_them(cast):
    bring(cast.dispatcher, "code,name\nD1,One\nD2,Twin\nD3,Twin")
    preview, _ = bring(cast.dispatcher, "Name,Mobile\nOne,01\nTwin,02\nNew,03")
    assert preview.summary() == "1 added, 1 changed, 0 unchanged, 1 refused"
    assert {("D1", "One", "01"), ("New", "New", "03")} < set(stored())
