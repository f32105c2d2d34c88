from fleet.models import Depot, FuelPrice
from planning.plans.approval import approve_plan
from tests.support.api import Api
from tests.support.cast import DATE
from tests.support.plans import north_plan

PORT = {"code": "PORT", "fuel": "listed", "products": ["diesel"], "serves": ["N"]}
FIGURE = {"depot": "N", "product": "diesel", "date": str(DATE)}


def test_a_program_written_for_the_first_release_leaves_the_new_fields_alone(api, cast):
    admin = Api(cast.admin)
    admin("POST", "/depots/", PORT | {"opens": "22:00", "closes": "06:00"}, 201)
    admin("POST", "/hours-rules/", {"code": "OWN", "max_driving_minutes": 500}, 201)
    tanker = {"hours_rule": "OWN", "loads_at": ["PORT"], "wait_cost": "9.5000"}
    tanker |= {"max_duty_minutes": 600, "shift_start": "06:00", "shift_end": "14:00"}
    tanker |= {"second_shift_start": "14:00", "second_shift_end": "02:00 +1"}
    hours = {"weekday_hours": "Mon-Fri 06:00-12:00, 14:00-18:00; Sun closed"}
    for path, new, old in [
        ("/tankers/N1/", tanker, {"depot": "N", "compartments": [{"litres": 900}]}),
        ("/stations/A/", hours, {"depot": "N", "opens": "05:00", "closes": None}),
        ("/depots/PORT/", PORT | hours, {"name": "Port", "loading_minutes": 20}),
    ]:
        admin("PATCH", path, new)
        assert admin("PATCH", path, old).items() >= new.items()
    assert api("GET", "/terminals/port/")["closes"] == "06:00 +1"
    assert api.listed("/depots/") == ["N"]
    assert admin("PATCH", "/tankers/N1/", {"depot": "SOUTH"})["loads_at"] == []


def test_faults_name_their_field_and_write_nothing(api, cast):
    admin = Api(cast.admin)
    for path, body in [
        ("/stations/A/", {"weekday_hours": "Mon 9"}),
        ("/stations/A/", {"weekday_hours": ["Mon"]}),
        ("/depots/N/", {"products": [], "fuel": "listed"}),
        ("/depots/N/", {"fuel": "some"}),
        ("/tankers/N1/", {"loads_at": ["SOUTH"]}),
        ("/tankers/N1/", {"hours_rule": "EU"}),
        ("/tankers/N1/", {"second_shift_start": "14:00"}),
    ]:
        before = admin("GET", path)
        assert admin.faults("PATCH", path, body | {"name": "New"}) == [[next(iter(body))]]
        assert admin("GET", path) == before


def test_only_an_administrator_changes_whom_a_terminal_serves(api, cast):
    cast.north.serves.add(cast.south)
    cast.s1.loads_at.add(cast.north)
    assert api("PATCH", "/depots/N/", {"serves": []})["serves"] == []
    api.refused("PATCH", "/depots/N/", {"serves": ["N"]}, 403)
    assert cast.s1.loading_depots == [cast.north]
    Api(cast.admin)("PATCH", "/depots/N/", {"serves": []})
    assert cast.s1.loading_depots == [cast.south]


def test_a_mornings_figures_can_be_sent_twice(api, cast):
    first = api("POST", "/prices/", FIGURE | {"price": 1.4}, 201)
    assert api("POST", "/prices/", FIGURE | {"price": "1.5"}, 201) == first | {"price": "1.5000"}
    assert api.listed(f"/prices/?date={DATE}&product=diesel&depot=N", "price") == ["1.5000"]
    assert api.faults("POST", "/prices/", FIGURE | {"price": 0}) == [["price"]]
    api("DELETE", f"/prices/{first['id']}/", expect=204)
    assert not FuelPrice.objects.exists()

    allocation = api("POST", "/allocations/", FIGURE | {"litres": 9000}, 201)
    approve_plan(cast.dispatcher, north_plan(cast))
    assert api("GET", f"/allocations/{allocation['id']}/") == allocation | {"drawn": 5500}
    Depot.objects.filter(code="N").update(fuel="none")
    error = api.refused("POST", "/prices/", FIGURE | {"price": 1})
    assert error["message"] == "North does not have Diesel."
