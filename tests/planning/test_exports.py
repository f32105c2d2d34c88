import csv
import io
import json
import zipfile

import pytest

from fleet.models import Site, Station
from planning import solver
from planning.exports import KINDS, export_plan
from tests.support.cast import add_order
from tests.support.plans import north_plan, plan_with


def test_the_csv_has_a_row_for_each_drop_and_outlives_changes_to_the_fleet(cast):
    plan = north_plan(cast)
    Station.objects.filter(code="A").update(name="Renamed", code="Z")
    filename, content = export_plan(plan, "csv")
    rows = list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))
    assert filename == f"plan-2026-03-25-{plan.pk}.csv"
    assert [(r["station_name"], r["compartment"], r["product"], r["litres"]) for r in rows] == [
        ("Alder", "1", "diesel", "3000"),
        ("Alder", "2", "petrol", "2000"),
        ("Birch", "1", "diesel", "2500"),
    ]


def test_a_name_like_a_formula_stays_text(cast):
    Station.objects.filter(code="A").update(name="=1+1")
    plan = north_plan(cast)
    assert b",'=1+1," in export_plan(plan, "csv")[1]
    book = zipfile.ZipFile(io.BytesIO(export_plan(plan, "xlsx")[1]))
    parts = "".join(book.read(name).decode() for name in book.namelist())
    assert "<t>=1+1</t>" in parts
    assert "<f>" not in parts


def test_geojson_puts_longitude_first_and_lists_what_is_left_out(cast):
    add_order(cast.b, {cast.diesel: 90_000}, reference="huge")
    plan = plan_with(cast.admin, [cast.north], [(cast.n1, [cast.order_a, cast.order_b])])
    features = json.loads(export_plan(plan, "geojson")[1])["features"]
    kinds = [feature["properties"]["kind"] for feature in features]
    assert kinds == ["depot", "trip", "stop", "stop", "unserved"]
    path = [[-7.0, 53.5], [-7.05, 53.55], [-7.0, 53.58], [-7.0, 53.5]]
    assert features[1]["geometry"] == {"type": "LineString", "coordinates": path}
    assert features[1]["properties"]["cost"] == 127


def test_geojson_invents_no_place_for_a_site_without_coordinates(cast):
    Site.objects.filter(code="A").update(lat=None, lon=None)
    features = json.loads(export_plan(north_plan(cast), "geojson")[1])["features"]
    assert [feature["geometry"] is None for feature in features] == [False, True, True, False]


def test_the_plan_file_passes_the_check_against_the_problem_file(cast):
    plan = north_plan(cast)
    problem = solver.parse_problem(json.loads(export_plan(plan, "problem")[1]))
    solution = solver.plan_from_json(problem, json.loads(export_plan(plan, "plan")[1]))
    assert solver.check_plan(problem, solution) == []
    assert (solution.cost, solution.optimal) == (127, True)


@pytest.mark.parametrize("kind", [*KINDS, "pdf"])
def test_downloads_are_for_the_depots_people(cast, visit, kind):
    path = f"/plans/{north_plan(cast).pk}/export/{kind}/"
    assert visit(cast.manager).get(path).status_code == (200 if kind in KINDS else 404)
    assert visit(cast.outsider).get(path).status_code == 404
