from accounts.models import Role
from fleet.models import Depot, Product, Station
from planning.onboarding import needs_setup
from tests.support.cast import add_order, add_tanker, add_user, make_plan


def test_an_empty_installation_is_led_to_its_first_plan(db, visit):
    admin = add_user("admin", Role.ADMINISTRATOR)
    client = visit(admin)

    def next_step():
        assert needs_setup(admin)
        return client.get("/setup/").context["next_step"].title

    assert next_step() == "Products"
    for url in ("/orders/day/", "/plan/", "/admin/accounts/user/add/"):
        assert client.get(url).status_code == 200
    diesel = Product.objects.create(code="diesel")
    assert next_step() == "Depots"
    depot = Depot.objects.create(code="D", lat=53, lon=-7)
    assert next_step() == "Tankers"
    add_tanker("T", depot, [9000])
    assert next_step() == "Stations"
    station = Station.objects.create(code="S", depot=depot, lat=53.1, lon=-7)
    assert next_step() == "Orders"
    add_order(station, {diesel: 1000})
    assert next_step() == "The first plan"
    make_plan(admin, depot, method="two-phase")
    assert not needs_setup(admin)
    assert "6 of 7 done" in client.get("/setup/").text
    add_user("dispatcher", Role.DISPATCHER, depot)
    assert "7 of 7 done" in client.get("/setup/").text


def test_it_is_for_administrators_only(cast, visit):
    assert not needs_setup(cast.dispatcher)
    assert visit(cast.dispatcher).get("/setup/").status_code == 403
