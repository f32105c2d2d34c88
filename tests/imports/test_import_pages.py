import itertools
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from deliveries.models import Driver
from fleet.models import Station
from fleet.supply import set_price
from imports.formats import FORMATS
from imports.models import Upload
from sheets.grid import Options
from tests.support.tanks import add_tank, read


def paste(client, kind, cells):
    return client.post(f"/import/{kind}/", {"cells": cells}, follow=True)


def confirm(client, page, **more):
    sent = {"previewed": page.context["preview"].fingerprint, **more}
    return client.post(f"{page.context['upload'].get_absolute_url()}confirm/", sent, follow=True)


def test_only_what_was_previewed_is_written(cast, visit):
    client = visit(cast.dispatcher)
    page = paste(client, "stations", "code\tname\nA\t<b>New</b>")
    assert "&lt;b&gt;New" in page.text
    Station.objects.filter(code="A").update(name="Edited meanwhile")
    page = confirm(client, page)
    assert "changed after the preview" in page.text
    assert Station.objects.get(code="A").name == "Edited meanwhile"
    assert "1 changed" in confirm(client, page).text
    assert not Upload.objects.exists()


def test_a_question_cannot_be_skipped(cast, visit):
    client = visit(cast.dispatcher)
    page = paste(client, "orders", "station\tdiesel\tdate\nA\t900\t03/04/2026")
    assert "Nothing was imported" in confirm(client, page, skip="on").text


def test_an_upload_is_its_senders_alone(cast, visit):
    url = paste(visit(cast.dispatcher), "stations", "code\nX").context["upload"].get_absolute_url()
    for user in (cast.outsider, cast.manager, cast.admin):
        assert visit(user).get(url).status_code == 404
        assert visit(user).post(f"{url}confirm/").status_code == 404
    assert visit(cast.manager).post("/import/stations/", {"cells": "code\nX"}).status_code == 403


def test_odd_input_gets_a_page(cast, visit):
    client = visit(cast.dispatcher)
    assert "one of the two" in paste(client, "stations", " ").text
    picture = SimpleUploadedFile("a.png", b"\x89PNG\x01\x02\x03\x04")
    page = client.post("/import/orders/", {"file": picture}, follow=True)
    assert "not a spreadsheet" in page.text
    odd = {"date": "x", "encoding": "zip", "header_line": "-1", "header": "a", "target": "b"}
    assert client.post(page.request["PATH_INFO"], odd, follow=True).status_code == 200
    assert client.get("/export/orders.csv?date=x").status_code == 400


@pytest.mark.parametrize("kind", FORMATS)
def test_lists_offer_templates_and_exports_within_the_users_depots(cast, visit, kind):
    for depot, product in itertools.product((cast.north, cast.south), (cast.diesel, cast.petrol)):
        set_price(None, depot, product, timezone.localdate(), Decimal("1.25"))
        Driver.objects.create(code=f"{depot.code}-{product.code}", depot=depot)
    for station in (cast.a, cast.b, cast.far) if kind in ("tanks", "readings") else ():
        read(add_tank(station, cast.diesel), (timezone.now(), 5000))
    client, address = visit(cast.manager), "/fuel/" if kind == "prices" else f"/{kind}/"
    listing = client.get(address).text
    assert f"/export/{kind}.xlsx" in listing
    assert f"/import/{kind}/" not in listing
    assert f"/import/{kind}/" in visit(cast.dispatcher).get(address).text
    exported = client.get(f"/export/{kind}.csv").text
    assert len(exported.splitlines()) > 2
    assert "FAR" not in exported
    assert "SOUTH" not in exported
    for ending in ("csv", "xlsx"):
        template = client.get(f"/import/{kind}/template.{ending}").content
        parsed = FORMATS[kind].parse(template, Options())
        assert not parsed.stops
        assert all(heading.target == heading.label for heading in parsed.headings)
