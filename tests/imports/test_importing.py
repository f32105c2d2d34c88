import datetime
import io
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from accounts.audit import changes_of
from accounts.models import Change
from fleet.models import Distance, Product, Station, Tanker
from fleet.services import CompartmentSpec
from imports.formats import FORMATS
from imports.importers import IMPORTERS, distances
from imports.importers.base import NotImportedError
from orders.models import Order
from sheets.export import to_csv, to_xlsx
from sheets.grid import Options
from tests.support.cast import DATE, add_order, add_tanker
from tests.support.tanks import add_tank, read


def parse(kind, content):
    return FORMATS[kind].parse(content.encode() if isinstance(content, str) else content, Options())


def bring(user, kind, content, skip=False, **defaults):
    return IMPORTERS[kind](user, **defaults).apply(parse(kind, content), skip)


def causes(user, kind, text):
    return dict(IMPORTERS[kind](user, date=DATE).review(parse(kind, text)).refusals)


def litres(order):
    return {line.product.code: line.litres for line in order.lines.all()}


def test_stations_are_added_and_changed_once_with_their_history(cast):
    text = "code,opens,closes\na,22:00,02:00\nB,,\nNEW,,"
    assert bring(cast.dispatcher, "stations", text).summary() == "1 added, 1 changed, 1 unchanged"
    a, new = Station.objects.get(code="A"), Station.objects.get(code="NEW")
    assert (a.name, a.lat, a.opens, a.closes, new.depot) == ("Alder", 53.55, 1320, 1560, cast.north)
    assert changes_of(a).get().differences == [["Opening hours", "", "22:00–02:00 +1"]]
    assert changes_of(new).get().user == cast.dispatcher
    assert bring(cast.dispatcher, "stations", text).unchanged == 3
    assert Change.objects.count() == 2


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("stations", "code,name\nfar,Mine", "do not work at"),
        ("stations", "code,depot\nA,SOUTH", "There is no depot “SOUTH”."),
        ("stations", "code\nN", "a depot's code"),
        ("tankers", "code,compartments\nSOUTH1,900", "do not work at"),
        ("tankers", "code,compartments\nT,900 (disel)", "Did you mean “diesel”?"),
        ("orders", "station,diesel\nFAR,900", "There is no station “FAR”."),
        ("orders", "station,diesel\nAldr,900", "Did you mean “Alder”?"),
        ("orders", "station,diesel,tankers\nA,900,SOUTH1", "There is no tanker “SOUTH1”."),
        ("orders", "station,diesel\nA,900\nA,800", "two volumes"),
        ("orders", "station,diesel,petrol,latest\nA,900,,9:00\nA,,800,8:00", "differ in latest"),
        ("distances", "from,to,km\nA,FAR,9", "There is no depot or station “FAR”."),
        ("distances", "from,to,km\nA,Alder,9", "two different sites"),
    ],
)
def test_refusals(cast, kind, text, cause):
    found = causes(cast.dispatcher, kind, text)[2]
    assert cause in found
    assert "Farstation" not in found


def test_bad_rows_block_unless_skipped_and_an_order_is_skipped_whole(cast):
    text = "station,product,litres\nA,diesel,900\nA,petrol,lots\nB,Petrol,700"
    with pytest.raises(NotImportedError):
        bring(cast.dispatcher, "orders", text, date=DATE)
    assert litres(cast.order_b) == {"diesel": 2500}
    assert bring(cast.dispatcher, "orders", text, skip=True, date=DATE).refused == 2
    assert litres(cast.order_a) == {"diesel": 3000, "petrol": 2000}
    assert litres(cast.order_b) == {"petrol": 700}


def test_product_columns_speak_only_for_their_products(cast):
    bring(cast.dispatcher, "orders", "station,Diesel,ref\nA,900,\nA,800,second", date=DATE)
    assert litres(cast.order_a) == {"diesel": 900, "petrol": 2000}
    assert litres(Order.objects.get(reference="second")) == {"diesel": 800}
    bring(cast.dispatcher, "orders", "station,diesel,petrol\nA,900,-", date=DATE)
    assert litres(cast.order_a) == {"diesel": 900}


def test_orders_keep_to_opening_hours_and_active_stations(cast):
    Station.objects.filter(code="A").update(opens=480, closes=600)
    Station.objects.filter(code="B").update(retired=True)
    found = causes(cast.admin, "orders", "station,diesel,window\nA,900,12:00-13:00\nB,900,")
    assert "outside the opening hours" in found[2]
    assert "retired" in found[3]


def test_tankers_keep_dedications_that_the_file_is_silent_on(cast):
    bring(cast.dispatcher, "tankers", "code,compartments,km_cost\nN1,6000 (Diesel)/500,1.25")
    assert bring(cast.dispatcher, "tankers", "code,m1,m2\nN1,6000,500").unchanged == 1
    tanker = Tanker.objects.get(code="N1")
    assert tanker.describe()["Compartments"] == "6,000 (diesel) / 500"
    assert (tanker.km_cost, tanker.fixed_cost) == (Decimal("1.25"), 100)


def test_distances_keep_minutes_unless_the_road_goes(cast):
    Distance.objects.update(minutes=20)
    Distance.objects.filter(origin=cast.b).delete()
    preview = bring(cast.dispatcher, "distances", ",N,A,B\nN,,11,no road\nA,10,,\nB,7,,")
    assert preview.summary() == "1 added, 2 changed, 1 unchanged"
    rows = Distance.objects.filter(origin=cast.north).order_by("destination_id")
    assert list(rows.values_list("km", "minutes")) == [(11, 20), (None, None)]
    assert changes_of(rows[0]).get().differences == [["Km", "10", "11"]]


def test_many_distances_are_logged_by_site_and_exported_as_a_matrix(cast, monkeypatch):
    monkeypatch.setattr(distances, "MOST_LOGGED_SINGLY", 1)
    monkeypatch.setattr(distances, "LONGEST_LIST", 1)
    bring(cast.admin, "distances", "from,to,km\nA,FAR,1.234\nA,B,no road")
    assert changes_of(cast.a).get().action == "2 distances from here imported"
    content = to_csv(*IMPORTERS["distances"](cast.admin).export())
    assert content.decode("utf-8-sig").startswith("km,N,SOUTH,A")
    assert bring(cast.admin, "distances", content).summary() == "0 added, 0 changed, 9 unchanged"


def test_a_whole_file_of_swapped_coordinates_is_noticed(cast):
    preview = bring(cast.dispatcher, "stations", "code,lat,lon\nX,-7.1,53.4")
    assert preview.warnings == ["X looks as if its latitude and longitude are swapped."]


def test_a_failure_half_way_leaves_nothing(cast, monkeypatch):
    monkeypatch.setattr(IMPORTERS["tankers"], "write_parts", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        bring(cast.dispatcher, "tankers", "code,compartments\nT,900")
    assert not Tanker.objects.filter(code="T").exists()


def furnish(cast, code, name, number):
    product = Product.objects.create(code=f"p{code}")
    station = Station.objects.create(
        **{"code": f"{code}1", "name": name, "note": f"{name}\r\n{name}", "depot": cast.north},
        **{"lat": number / 12, "lon": -number / 6, "opens": 1320, "closes": 1560},
        service_minutes=25,
    )
    layout = [CompartmentSpec(8000, [product, cast.diesel]), 5]
    cost = round(Decimal(number), 3)
    tanker = add_tanker(f"{code}1", cast.north, layout, name=name, km_cost=cost, metered=False)
    order = add_order(station, {product: 9, cast.petrol: 1234}, reference=code, service_minutes=0)
    order.tankers.set([tanker, cast.n1])
    Distance.objects.create(origin=station, destination=cast.a, km=number, minutes=number)
    Distance.objects.create(origin=cast.a, destination=station)
    read(add_tank(station, product, code), (timezone.now(), 12))


def assert_exports_import_back(user, write):
    for kind, importer in IMPORTERS.items():
        preview = bring(user, kind, write(importer(user).export()))
        count = importer.model.objects.visible_to(user).count()
        assert preview.changes == []
        assert (preview.added, preview.refusals, preview.unchanged) == (0, [], count)


def test_xlsx_exports_import_back_unchanged(cast):
    furnish(cast, "004", "=1+1", 1.234)
    assert_exports_import_back(cast.dispatcher, lambda table: to_xlsx({"Sheet": table}))


@settings(
    max_examples=20,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    code=st.text("0=-'\",;/(é+", min_size=1, max_size=5),
    name=st.text("0=-'\",;\t\xa0 aก", max_size=8),
    number=st.floats(0, 1000) | st.just(1.234),
)
@example(code="0", name="", number=1e-300)
@example(code="0", name="\t", number=0)
def test_csv_exports_import_back_unchanged(cast, code, name, number):
    with transaction.atomic():
        furnish(cast, code, name, number)
        assert_exports_import_back(cast.admin, lambda table: to_csv(*table))
        transaction.set_rollback(True)


def test_the_command_names_what_it_needs_and_then_imports(cast, tmp_path):
    def command(kind, text, *flags):
        (tmp_path / "file.csv").write_text(text)
        output = io.StringIO()
        try:
            file = tmp_path / "file.csv"
            call_command("import_table", kind, file, *flags, stdout=output, stderr=output)
        except SystemExit as stop:
            return stop.code, output.getvalue()
        return 0, output.getvalue()

    for kind, text, flags in (
        ("stations", "code\nNEW", ["--depot", "South depot"]),
        ("orders", "station,diesel\nNEW,900", ["--date", "2026-04-01"]),
        ("distances", "from,to,km\nNEW,A,5\nNEW,B,far", ["--skip-bad-rows"]),
    ):
        status, said = command(kind, text)
        assert (status, flags[0] in said) == (2, True)
        assert "Would import" in command(kind, text, *flags, "--dry-run")[1]
        status, said = command(kind, text, *flags)
        assert (status, "1 added" in said) == (0, True)
    order = Order.objects.get(station__code="NEW")
    assert (order.date, order.station.depot) == (datetime.date(2026, 4, 1), cast.south)


@pytest.mark.parametrize("kind", FORMATS)
def test_the_reader_holds_values_to_the_models_limits(kind):
    fields = {field.name: field for field in IMPORTERS[kind].model._meta.fields}
    for name, column in FORMATS[kind].schema.columns.items():
        field = fields.get(name)
        if field and field.max_length and hasattr(column.type, "longest"):
            assert column.type.longest == field.max_length
        if field and hasattr(column.type, "low"):
            field.run_validators(field.to_python(column.type.low))
            field.run_validators(field.to_python(column.type.high))
