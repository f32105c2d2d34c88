"""Another depot's ids and codes, sent to an address that North's dispatcher may use.

Each request is made twice: naming North's rows it must work, and naming South's it must not.
"""

import html
import re

from imports.models import Upload
from tests.access.routes import DATES, DAY, PERIOD, REVISION
from tests.access.world import filled
from tests.support.cast import DATE

STATION = {"code": "NEW", "depot": "{depot.pk}", "service_minutes": 0}
TANKER = {"code": "NEW", "depot": "{depot.pk}", "litres_1": 900, "max_trips": 1}
TANKER |= dict.fromkeys(["fixed_cost", "trip_cost", "km_cost", "hour_cost"], 1)
ROAD = {"origin": "{own.other_station.pk}", "destination": "{station.pk}", "km": 1}
ORDER = {"date": "2026-04-01", "station": "{own.station.pk}", "priority": "low"}
LINES = {"lines-TOTAL_FORMS": 1, "lines-INITIAL_FORMS": 0, "lines-0-litres": 5}
LINES |= {"lines-0-product": "{product.pk}"}
NEW_ORDER = {"date": "2026-04-01", "station": "{station.code}", "litres": {"diesel": 5}}
JOB = {"date": str(DATE), "method": "auto", "time_limit": 5}
OWN_PLAN, OWN_ORDER = "/plans/{own.plan.pk}", "/orders/{own.order.pk}/"
GRID = f"/orders/day/?{DAY}"
FIGURE = {"depot": "{depot.code}", "product": "diesel", "date": "2026-04-01"}
TODAY = {"date": "{day.date}", "tanker": "{tanker.code}"}
BACK = TODAY | {"key": "new", "kind": "back", "trip": 1}
AT_A_STOP = TODAY | {"tanker": "{own.tanker.code}", "key": "new", "kind": "delivered"}
NEW_TANK = {"station": "{station.code}", "code": "9", "product": "diesel", "capacity": 900}
LEVEL = {"station": "{other_station.code}", "tank": "{tank.code}", "litres": 5}
LEVEL |= {"taken_at": "2026-01-01T00:00:00Z"}
RISE = DATES | {"depot": "{own.depot.code}", "percent": 10}
ACCEPT = {"date": "{tomorrow}"}
STUDY = {"start": str(DATE), "end": str(DATE), "depots": ["{own.depot.code}"]}
STUDY |= {"changes": [{"kind": "volume", "percent": 10}]}

WRITES = [
    ("POST /tankers/new/", TANKER | {"depot": "{own.depot.pk}", "loads_at": ["{depot.pk}"]}),
    ("POST /tankers/rules/give/", {"rule": "{own.hoursrule.pk}", "tankers": ["{tanker.pk}"]}),
    ("POST /tankers/rules/give/", {"rule": "{own.hoursrule.pk}", "depots": ["{depot.pk}"]}),
    (f"POST /fuel/?{DAY}", {"price_{depot.pk}_{product.pk}": "2"}),
    ("POST /distances/new/", ROAD | {"origin": "{terminal.pk}", "destination": "{depot.pk}"}),
    (
        "POST /admin/fleet/fuelprice/add/",
        FIGURE | {"depot": "{depot.pk}", "product": "{product.pk}", "price": 2},
    ),
    ("POST /api/v1/prices/", FIGURE | {"price": 2}),
    ("POST /api/v1/allocations/", FIGURE | {"litres": 2}),
    ("PATCH /api/v1/tankers/{own.tanker.code}/", {"loads_at": ["{depot.code}"]}),
    ("PATCH /api/v1/distances/{terminal_road.pk}/", {"km": 8}),
    ("POST /stations/new/", STATION),
    ("POST /stations/{own.station.pk}/", STATION),
    ("POST /tankers/new/", TANKER),
    ("POST /distances/new/", ROAD),
    ("POST /orders/new/", ORDER | {"litres_{product.pk}": 5, "station": "{station.pk}"}),
    (f"POST {OWN_ORDER}", ORDER | {"litres_{product.pk}": 5, "tankers": ["{tanker.pk}"]}),
    (f"POST {GRID}", {"edits": "[[{other_station.pk}, null, {product.pk}, 0, 5]]"}),
    (f"POST {GRID}", {"edits": "[[{own.station.pk}, {order.pk}, {product.pk}, 3000, 5]]"}),
    ("POST /plan/", JOB | {"depots": ["{own.depot.pk}", "{depot.pk}"]}),
    (f"POST {OWN_PLAN}/move/", REVISION | {"order": "{order.pk}", "to": "out"}),
    (f"POST {OWN_PLAN}/approve/", REVISION | {"replaces": "{approved.pk}"}),
    ("POST /admin/fleet/station/add/", STATION),
    ("POST /admin/fleet/distance/add/", ROAD),
    ("POST /admin/orders/order/add/", ORDER | LINES | {"station": "{station.pk}"}),
    ("POST /admin/orders/order/add/", ORDER | LINES | {"tankers": ["{tanker.pk}"]}),
    (
        "POST /admin/fleet/distance/",
        {"action": "delete_selected", "_selected_action": "{distance.pk}", "post": "yes"},
    ),
    ("POST /api/v1/stations/", {"code": "NEW", "depot": "{depot.code}"}),
    ("PATCH /api/v1/stations/{own.station.code}/", {"depot": "{depot.code}"}),
    ("PATCH /api/v1/tankers/{own.tanker.code}/", {"depot": "{depot.code}"}),
    ("PATCH /api/v1/distances/{own.distance.pk}/", {"destination": "{other_station.code}"}),
    ("POST /api/v1/off-road/", DATES | {"tanker": "{tanker.code}"}),
    ("POST /api/v1/orders/", NEW_ORDER),
    (f"PATCH /api/v1{OWN_ORDER}", {"tankers": ["{tanker.code}"]}),
    ("POST /api/v1/orders/bulk/", {"orders": [NEW_ORDER | {"reference": "1"}]}),
    ("POST /api/v1/jobs/", JOB | {"depots": ["{own.depot.code}", "{depot.code}"]}),
    ("POST /drivers/new/", {"code": "NEW", "depot": "{depot.pk}"}),
    ("POST /admin/deliveries/driver/add/", {"code": "NEW", "depot": "{depot.pk}"}),
    ("POST /api/v1/drivers/", {"code": "NEW", "depot": "{depot.code}"}),
    ("POST /api/v1/driver-days/assign/", TODAY | {"driver": None}),
    (
        "POST /api/v1/driver-days/assign/",
        {"date": str(DATE), "tanker": "{own.tanker.code}", "driver": "{driver.code}"},
    ),
    ("POST /api/v1/driver-days/revoke-link/", TODAY),
    ("POST /api/v1/driver-days/confirm/", TODAY),
    ("POST /api/v1/reports/", BACK),
    ("POST /api/v1/reports/", BACK | {"tanker": "{own.tanker.code}", "depot": "{depot.code}"}),
    ("POST /api/v1/reports/", AT_A_STOP | {"station": "{other_station.code}"}),
    ("POST /api/v1/reports/bulk/", {"reports": [BACK]}),
    ("POST /api/v1/tanks/", NEW_TANK),
    ("POST /api/v1/readings/", LEVEL),
    ("POST /api/v1/readings/bulk/", {"readings": [LEVEL]}),
    ("POST /api/v1/sales-changes/", RISE | {"depot": "{depot.code}"}),
    ("POST /api/v1/sales-changes/", RISE | {"station": "{station.code}"}),
    ("POST /api/v1/days-off/", {"depot": "{depot.code}", "date": "2097-01-01"}),
    ("POST /api/v1/proposals/accept/", ACCEPT | {"depot": "{depot.code}"}),
    ("POST /api/v1/proposals/accept/", ACCEPT | {"choices": [{"station": "{other_station.code}"}]}),
    ("POST /api/v1/proposals/accept/", ACCEPT | {"preview": "{preview}"}),
    ("POST /orders/propose/?date={tomorrow}", {"preview": "{preview}"}),
    ("POST /api/v1/studies/", STUDY | {"depots": ["{depot.code}"]}),
    *(
        ("POST /api/v1/studies/", STUDY | {"changes": [change]})
        for change in (
            {"kind": "add_tanker", "like": "{tanker.code}", "depot": "{own.depot.code}"},
            {"kind": "volume", "percent": 10, "station": "{station.code}"},
        )
    ),
]
READS = [
    *(
        f"/api/v1/{rows}/?depot={{depot.code}}"
        for rows in ("tanks", "readings", "forecasts", "sales-changes", "days-off", "proposals")
    ),
    *("/api/v1/readings/?tank_id={tank.pk}", "/api/v1/proposals/stock-file/?depot={depot.code}"),
    *("/drivers/?q={code}D", "/export/drivers.csv", "/deliveries/export.xlsx?depot={depot.pk}"),
    *(f"/api/v1/{rows}/?depot={{depot.code}}" for rows in ("drivers", "driver-days", "shortfalls")),
    *("/api/v1/reports/?driver={driver.code}", "/api/v1/deliveries/?order={short_order.pk}"),
    *("/stations/?q={code}1", "/tankers/?q={code}T", "/distances/?q={code}1"),
    *("/orders/?date=&q={code}1", "/orders/new/?station={station.pk}"),
    *(GRID + "&depot={depot.pk}", GRID + "&q={code}1", f"/plan/?{DAY}&depots={{depot.pk}}"),
    "/plans/?q={code}",
    OWN_PLAN + "/compare/?with={approved.pk}",
    OWN_PLAN + "/destinations/?revision=0&order={order.pk}",
    *(f"/history/?{PERIOD}&{name}={{{name}.pk}}" for name in ("depot", "tanker")),
    *(
        f"/reports/{name}/?{PERIOD}&depot={{depot.pk}}"
        for name in (
            "change",
            "stations",
            "tankers",
            "delivered",
            "studies/new",
            "studies/best-fleet",
        )
    ),
    *(f"/reports/delivered/stops/?{PERIOD}&{name}={{{name}.pk}}" for name in ("station", "tanker")),
    f"/api/v1/history/tankers/?{PERIOD}&depot={{depot.code}}",
    f"/history/export.xlsx?{PERIOD}&depot={{depot.pk}}",
    *(f"/export/{kind}.csv" for kind in ("stations", "tankers", "orders", "distances", "prices")),
    "/admin/fleet/station/?depot__id__exact={depot.pk}",
    "/admin/orders/order/add/?station={station.pk}&tankers={tanker.pk}",
    "/admin/autocomplete/?app_label=orders&model_name=order&field_name=tankers&term={code}",
    "/api/v1/stations/?depot={depot.code}",
    "/api/v1/tankers/?search={code}",
    "/api/v1/prices/?depot={depot.code}",
    "/api/v1/distances/?origin={terminal.code}",
    "/api/v1/off-road/?tanker={tanker.code}",
    "/api/v1/orders/?station={station.code}",
]
IMPORTS = [
    ("stations", "code,name\n{station.code},Taken"),
    ("stations", "code,depot\nNEW,{depot.code}"),
    ("tankers", "code,compartments\n{tanker.code},900"),
    ("drivers", "code,phone\n{driver.code},01"),
    ("drivers", "code,depot\nNEW,{depot.code}"),
    ("orders", "station,date,diesel\n{station.code},2026-04-01,900"),
    ("prices", "depot,product,date,price\n{depot.code},diesel,2026-04-01,2"),
    ("distances", "from,to,km\n{own.depot.code},{other_station.code},9"),
]


def both_sides(world):
    for side in (world.north, world.south):
        side.own = world.north
        yield side, side is world.north


def test_ids_in_bodies(world):
    for request, body in WRITES:
        for side, is_own in both_sides(world):
            method, url = filled(request, side).split()
            answer = world.visitors["owner"].attempt(method, url, filled(body, side))
            assert answer.response.status_code < 500, request
            assert (bool(answer.written), answer.leaks) == (is_own, []), (request, side.word)


def test_filters_choices_and_exports(world):
    for url in READS:
        for side, is_own in both_sides(world):
            answer = world.visitors["owner"].attempt("GET", filled(url, side))
            assert (answer.response.status_code < 500, answer.leaks) == (True, []), url
            if is_own:
                assert answer.response.status_code == 200, url


def test_an_import_neither_writes_to_nor_names_another_depot(world):
    owner = world.visitors["owner"]
    for kind, cells in IMPORTS:
        for side, is_own in both_sides(world):
            url = Upload.begin(
                owner.user, kind, "file", filled(cells, side).encode()
            ).get_absolute_url()
            preview = owner.attempt("GET", url).text
            assert world.south.word not in preview
            seen = re.search(r'name="previewed" value="([^"]*)"', preview)
            form = {"previewed": html.unescape(seen[1]) if seen else "", "skip": "on"}
            written = owner.attempt("POST", f"{url}confirm/", form).written
            assert any(not table.startswith("imports_") for table in written) == is_own, cells


def test_did_you_mean_suggests_only_the_users_own_stations(world):
    cells = f"station,date,diesel\n{world.south.code[1:]}1,2026-04-01,900".encode()
    for who, is_suggested in (("outsider", True), ("owner", False)):
        visitor = world.visitors[who]
        url = Upload.begin(visitor.user, "orders", "file", cells).get_absolute_url()
        assert (world.south.station.code in visitor.attempt("GET", url).text) == is_suggested


def test_progress_polling_is_scoped_like_the_page(world):
    url, outcomes = world.north.job.get_absolute_url(), {}
    for who, visitor in world.visitors.items():
        answer = visitor.attempt("GET", url, **{"HX-Request": "true"})
        outcomes[who] = answer.outcome
        assert not answer.leaks
    assert list(outcomes.values()) == ["sign in", 404, "yes", "yes", "yes"]


def test_admin_autocomplete_lists_people_to_administrators_only(world):
    url = "/admin/autocomplete/?app_label=fleet&model_name=membership&field_name=user"
    assert world.visitors["owner"].attempt("GET", url).outcome == 403
    assert "suderby" in world.visitors["administrator"].attempt("GET", url).text


def test_an_admin_inline_cannot_reach_another_orders_line(world):
    for side, is_own in both_sides(world):
        line = {"lines-INITIAL_FORMS": 1, "lines-0-id": side.order.lines.get().pk}
        url = filled("/admin/orders/order/{own.order.pk}/change/", side)
        answer = world.visitors["owner"].attempt("POST", url, filled(ORDER | LINES | line, side))
        assert ("orders_orderline" in answer.written) == is_own
