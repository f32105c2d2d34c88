"""A terminal that serves two depots shows neither anything of the other."""

from types import SimpleNamespace

from accounts.audit import editing
from accounts.models import Role
from fleet.models import Allocation, Depot, FuelPrice, Station
from fleet.supply import set_allocation, set_price
from tests.access.routes import DAY
from tests.access.test_walk import walk
from tests.access.world import YES, Visitor
from tests.support.cast import DATE, add_order, add_tanker, add_user

OF_A_DEPOT = ["depot-edit", "api:depot-detail", "admin:fleet_depot_change", "order-grid"]
LISTS = [
    *(f"{name}-list" for name in ("depot", "station", "tanker", "distance", "order", "plan")),
    *(f"api:{name}-list" for name in ("depot", "terminal", "distance", "fuelprice", "allocation")),
    *("fuel", "today", "tanker-add", "distance-add", "hoursrule-give"),
]


def at_terminal(world):
    return SimpleNamespace(**vars(world.north) | {"depot": world.north.terminal})


def test_a_served_depot_sees_the_terminal_but_not_its_own_business(world):
    terminal, product, owner = world.north.terminal, world.north.product, world.visitors["owner"]
    Depot.objects.filter(pk=terminal.pk).update(note="secret")
    station = Station.objects.create(code="SECRET1", depot=terminal)
    add_order(station, {product: 900})
    add_tanker("SECRET2", terminal, [900])
    clerk = add_user("secret-clerk", Role.DISPATCHER, terminal)
    set_price(clerk, terminal, product, DATE, "1.4321")
    set_allocation(clerk, terminal, product, DATE, 76543)
    owner.strangers = [world.south, SimpleNamespace(word="secret", code="secret")]

    faults = walk(owner, at_terminal(world), OF_A_DEPOT, lambda access: 404)
    faults += walk(
        owner, at_terminal(world), [*LISTS, "api:terminal-detail"], lambda _: YES, ["GET"]
    )
    assert not faults, faults
    page = owner.attempt("GET", f"/fuel/?{DAY}").text
    assert all(text in page for text in ("Harbour", "1.4321", "76,543"))

    price, limit = (model.objects.get(depot=terminal) for model in (FuelPrice, Allocation))
    figure = {"depot": terminal.code, "product": "diesel", "date": str(DATE)}
    refused = [
        ("POST", "/api/v1/prices/", figure | {"price": 9}, 403),
        ("POST", "/api/v1/allocations/", figure | {"date": "2026-04-01", "litres": 9}, 403),
        ("DELETE", f"/api/v1/allocations/{limit.pk}/", {}, 403),
        ("POST", f"/admin/fleet/fuelprice/{price.pk}/change/", {}, 403),
        ("POST", f"/admin/fleet/allocation/{limit.pk}/delete/", {"post": "yes"}, 403),
        ("POST", f"/fuel/?{DAY}", {f"price_{terminal.pk}_{product.pk}": 9}, YES),
    ]
    for method, url, body, outcome in refused:
        answer = owner.attempt(method, url, body)
        assert (answer.outcome, answer.written) == (outcome, set()), url


def test_working_at_a_terminal_does_not_show_whom_it_serves(world):
    terminal = world.north.terminal
    with editing(world.visitors["administrator"].user, terminal):
        terminal.serves.remove(world.north.depot)  # so that its history names both
    clerk = add_user("clerk", Role.DISPATCHER, terminal, is_staff=True)
    visitor = Visitor(clerk, [world.north, world.south])
    faults = walk(visitor, at_terminal(world), [*OF_A_DEPOT, *LISTS], lambda _: YES, ["GET"])
    assert not faults, faults
    assert (
        world.south.code
        in world.visitors["administrator"].attempt("GET", terminal.get_absolute_url()).text
    )

    address = f"/api/v1/depots/{terminal.code}/"
    sent_back = visitor.attempt("PATCH", address, visitor.attempt("GET", address).response.json())
    assert (sent_back.response.status_code, "fleet_site_serves" in sent_back.written) == (
        200,
        False,
    )
    retiring = visitor.attempt(
        "POST",
        terminal.get_absolute_url(),
        {"code": "HARBOUR", "loading_minutes": 0, "retired": "on"},
    )
    assert ("fleet_tanker_loads_at" in retiring.written, retiring.leaks) == (True, [])
    assert "fleet_site_serves" not in retiring.written
