"""Who may do what at every route. A new route needs a line in ROUTES, or the walk fails.

Addresses and bodies are about North. The owner is North's dispatcher, the manager reads North, and
the outsider is South's dispatcher. All three may enter the admin site.
"""

from typing import NamedTuple

from tests.access.world import SIGN_IN, YES
from tests.support.cast import DATE


class Access(NamedTuple):
    anonymous: object
    outsider: object
    manager: object
    owner: object
    administrator: object


ANYONE = Access(YES, YES, YES, YES, YES)
SIGNED_IN = Access(SIGN_IN, YES, YES, YES, YES)
DISPATCHERS = Access(SIGN_IN, YES, 403, YES, YES)
ADMINISTRATORS = Access(SIGN_IN, 403, 403, 403, YES)
MEMBERS = Access(SIGN_IN, 404, YES, YES, YES)
OWNER = Access(SIGN_IN, 404, 403, YES, YES)
PERSONAL = Access(SIGN_IN, 404, 404, YES, 404)
NOBODY = Access(SIGN_IN, 403, 403, 403, 403)
NOWHERE = Access(SIGN_IN, 404, 404, 404, 404)
SPENT = Access(*[404] * 5)
SIGNS_OUT = Access(*[SIGN_IN] * 5)


class Route(NamedTuple):
    """A method with no Access must be refused or, like a POST to a list, change nothing."""

    get: Access | None = None
    post: Access | None = None
    args: str = ""  # the address's parts, such as "{plan.pk} csv"
    body: dict | None = None  # where given, it must take effect for those who are allowed
    query: str = ""
    patch: Access | None = None
    delete: Access | None = None


PLAN, JOB, UPLOAD = "{plan.pk}", "{job.pk}", "stations {upload.pk}"
DAY, PERIOD = f"date={DATE}", f"start={DATE}&end={DATE}"
AROUND = f"start={DATE}&end={{tomorrow}}"  # the day that is planned, and the one under way
STUDY = "{study.pk}"
REPORTS = [
    *(
        f"report-{name}{form}"
        for name in (
            "change",
            "stations",
            "tankers",
            "delivered",
            "delivered-stops",
            "delivered-run-outs",
        )
        for form in ("", "-xlsx")
    ),
    *(f"api:history-{name}" for name in ("change", "stations", "tankers")),
    *(f"api:delivered{part}" for part in ("", "-stops", "-run-outs")),
]
DEPOT_DAY = f"{DATE} {{depot.pk}}"
TANKER_DAY = f"{DEPOT_DAY} {{tanker.pk}} 1"
REVISION = {"revision": 0}
DATES = {"first_day": "2098-01-01", "last_day": "2098-01-02"}
TRUCK = {"weight": 44, "height": 4, "width": 2.55, "length": 16.5, "axle_load": 10, "top_speed": 90}
COMPANY = {"currency": "GBP", "time_zone": "UTC", "hours_rule": "none"}
# Each record's key in the API, and who may add, read and change it.
RECORDS = {
    "product": ("code", ADMINISTRATORS, SIGNED_IN, ADMINISTRATORS),
    "depot": ("code", ADMINISTRATORS, MEMBERS, OWNER),
    "station": ("code", DISPATCHERS, MEMBERS, OWNER),
    "tanker": ("code", DISPATCHERS, MEMBERS, OWNER),
    "driver": ("code", DISPATCHERS, MEMBERS, OWNER),
    "distance": ("pk", DISPATCHERS, MEMBERS, OWNER),
    "hoursrule": ("code", ADMINISTRATORS, SIGNED_IN, ADMINISTRATORS),
    "order": ("pk", DISPATCHERS, MEMBERS, OWNER),
}
APPS = {"order": "orders", "driver": "deliveries"}  # the others are in fleet


def record_routes(name, key, add, read, change):
    return {
        f"{name}-list": Route(SIGNED_IN, query=DAY),
        f"{name}-add": Route(add, add, query=DAY),
        f"{name}-edit": Route(read, change, f"{{{name}.pk}}"),
        f"api:{name}-list": Route(SIGNED_IN, add),
        f"api:{name}-detail": Route(read, args=f"{{{name}.{key}}}", patch=change, delete=change),
    }


def admin_routes(model, args, add, read, change, delete=NOBODY, listing=SIGNED_IN):
    return {
        f"admin:{model}_changelist": Route(listing),
        f"admin:{model}_add": Route(add, add),
        f"admin:{model}_history": Route(read, args=args),
        f"admin:{model}_change": Route(read, change, args),
        f"admin:{model}_delete": Route(delete, delete, args),
        # An old form of address, which only redirects.
        f"admin/{model.replace('_', '/')}/<path:object_id>/": Route(SIGNED_IN, args=args),
    }


ROUTES = {
    "health": Route(ANYONE),
    "readiness": Route(ANYONE),
    # Accounts
    "login": Route(ANYONE, ANYONE),
    "logout": Route(post=SIGNS_OUT),
    "password_change": Route(SIGNED_IN, SIGNED_IN),
    "password_reset": Route(ANYONE, ANYONE),
    "password_reset_done": Route(ANYONE),
    "password_reset_confirm": Route(ANYONE, args="MQ not-a-token"),
    "password_reset_complete": Route(ANYONE),
    "first-administrator": Route(SPENT, SPENT, "not-a-token"),
    "token-list": Route(SIGNED_IN, SIGNED_IN, body={"name": "New"}),
    "token-revoke": Route(post=PERSONAL._replace(administrator=YES), args="{token.pk}", body={}),
    "company": Route(ADMINISTRATORS, ADMINISTRATORS, body=COMPANY),
    "password-link": Route(SPENT, SPENT, "not-a-token"),
    "person-list": Route(ADMINISTRATORS),
    "person-add": Route(
        ADMINISTRATORS, ADMINISTRATORS, body={"username": "new", "role": "manager"}
    ),
    "person-edit": Route(ADMINISTRATORS, ADMINISTRATORS, "{user.pk}"),
    "person-password": Route(ADMINISTRATORS, ADMINISTRATORS, "{user.pk}"),
    **{
        f"person-{action}": Route(post=ADMINISTRATORS, args="{user.pk}")
        for action in ("deactivate", "reactivate", "link", "unlock")
    },
    # Fleet and orders, beside RECORDS
    "distance-delete": Route(post=OWNER, args="{distance.pk}", body={}),
    "tanker-off-road": Route(OWNER, OWNER, "{tanker.pk}", DATES),
    "off-road-delete": Route(post=OWNER, args="{off_road.pk}", body={}),
    "hoursrule-preset": Route(post=ADMINISTRATORS, args="EU", body={}),
    # The outsider's form is refused, which test_references.py shows.
    "hoursrule-give": Route(DISPATCHERS, DISPATCHERS),
    "address-service": Route(
        ADMINISTRATORS, ADMINISTRATORS, body={"provider": "photon", "server": "http://127.0.0.1:9"}
    ),  # saving calls nothing
    "address-find": Route(post=DISPATCHERS),
    "site-place": Route(DISPATCHERS, DISPATCHERS),
    "site-find": Route(post=OWNER, args="{station.pk}"),
    "site-pin": Route(OWNER, OWNER, "{station.pk}", {"lat": 53, "lon": -7}),
    "site-times": Route(DISPATCHERS, DISPATCHERS),
    "roads": Route(ADMINISTRATORS, ADMINISTRATORS, body=TRUCK),
    "map-upload": Route(post=ADMINISTRATORS),
    "map-progress": Route(ADMINISTRATORS, args="{road_map.pk}"),
    "map-remove": Route(post=ADMINISTRATORS, args="{road_map.pk}", body={"status": "ready"}),
    "fuel": Route(SIGNED_IN, DISPATCHERS, query=DAY),
    "order-grid": Route(
        MEMBERS,
        OWNER,
        body={"edits": "[[{other_station.pk}, null, {product.pk}, 0, 500]]"},
        query=f"{DAY}&depot={{depot.pk}}",
    ),
    "order-copy": Route(
        post=OWNER, body={"source": str(DATE)}, query="date=2098-01-01&depot={depot.pk}"
    ),
    "propose-orders": Route(MEMBERS, OWNER, body={}, query="date={tomorrow}&depot={depot.pk}"),
    "stock-file": Route(MEMBERS, query="date={tomorrow}&depot={depot.pk}"),
    "import-any": Route(SIGNED_IN),
    "import": Route(DISPATCHERS, DISPATCHERS, "stations", {"cells": "code\nNew"}),
    "import-preview": Route(PERSONAL, PERSONAL, UPLOAD, {}),
    "import-confirm": Route(post=PERSONAL, args=UPLOAD),
    # It takes an administrator, and this upload is a dispatcher's.
    "import-add-named": Route(post=PERSONAL._replace(owner=403), args=UPLOAD),
    "import-template": Route(SIGNED_IN, args="orders xlsx"),
    "export": Route(SIGNED_IN, args="stations xlsx"),
    # Tanks and readings
    "tank-list": Route(SIGNED_IN),
    "tank-new": Route(DISPATCHERS, DISPATCHERS),
    "tank-edit": Route(MEMBERS, OWNER, "{tank.pk}"),
    "reading-list": Route(SIGNED_IN),
    "reading-ruling": Route(post=OWNER, args="{reading.pk}", body={"ruling": "wrong"}),
    "reading-export": Route(SIGNED_IN, args="csv"),
    "dips": Route(
        OWNER,
        OWNER,
        body={"at": "2020-01-01T06:00", "tank-{tank.pk}": "500"},
        query="depot={depot.pk}",
    ),
    "gauge-report": Route(DISPATCHERS, DISPATCHERS),
    "stock": Route(MEMBERS, query="depot={depot.pk}"),
    "stock-xlsx": Route(MEMBERS, query="depot={depot.pk}"),
    "stock-csv": Route(SIGNED_IN),
    "station-stock": Route(MEMBERS, args="{other_station.pk}"),
    **admin_routes("stock_tank", "{tank.pk}", DISPATCHERS, MEMBERS, OWNER),
    **admin_routes("stock_reading", "{reading.pk}", NOBODY, MEMBERS, NOBODY),
    **admin_routes("stock_storedforecast", "{tank.pk}", NOBODY, MEMBERS, NOBODY),
    # The board
    "today": Route(SIGNED_IN, query=DAY),
    "shortfall-settle": Route(post=OWNER, args="{order.pk}"),
    "depot-day-drivers": Route(OWNER, OWNER, DEPOT_DAY),
    "depot-day-confirm": Route(OWNER, OWNER, DEPOT_DAY, {}),
    "driver-day": Route(MEMBERS, args=TANKER_DAY),
    "driver-day-entry": Route(
        OWNER, OWNER, TANKER_DAY, {"key": "walk"}, "kind=loaded&plan={approved.pk}&trip=1"
    ),
    "driver-day-confirm": Route(OWNER, OWNER, TANKER_DAY, {}),
    "driver-day-driver": Route(post=OWNER, args=TANKER_DAY),
    "driver-day-revoke": Route(post=OWNER, args=TANKER_DAY, body={}),
    # Planning
    "home": Route(SIGNED_IN),
    "setup": Route(ADMINISTRATORS),
    "history": Route(SIGNED_IN, query=PERIOD),
    "history-xlsx": Route(SIGNED_IN, query=PERIOD),
    "history-csv": Route(SIGNED_IN, query=f"{PERIOD}&table=Depots"),
    "reports": Route(SIGNED_IN),
    **{name: Route(SIGNED_IN, query=AROUND) for name in REPORTS},
    **{
        name: Route(SIGNED_IN, args="distance", query=AROUND)
        for name in ("report-change-cause", "api:history-change-cause")
    },
    "report-station": Route(MEMBERS, args="{station.pk}", query=AROUND),
    "report-station-xlsx": Route(MEMBERS, args="{station.pk}", query=AROUND),
    "api:history-station-visits": Route(MEMBERS, args="{station.code}", query=AROUND),
    "report-delivered-unloading": Route(None, OWNER, "{station.pk}", {"minutes": 35, "seen": 0}),
    # Any role may ask for a study. test_references.py names another depot in one.
    "study-list": Route(SIGNED_IN),
    "study-new": Route(SIGNED_IN, SIGNED_IN, query=f"{PERIOD}&kind=remove_tanker"),
    "study-new-fleet": Route(SIGNED_IN, SIGNED_IN, query=PERIOD),
    "study": Route(MEMBERS, args=STUDY),
    "study-xlsx": Route(MEMBERS, args=STUDY),
    "study-cancel": Route(None, MEMBERS, STUDY, {}),
    "study-delete": Route(None, MEMBERS, STUDY, {}),
    "api:study-list": Route(SIGNED_IN, SIGNED_IN),
    "api:study-detail": Route(MEMBERS, args=STUDY, delete=MEMBERS),
    "api:study-cancel": Route(None, MEMBERS, STUDY, {}),
    **admin_routes("reports_study", STUDY, NOBODY, MEMBERS, NOBODY),
    "job-new": Route(DISPATCHERS, DISPATCHERS, query=DAY),
    "job-list": Route(SIGNED_IN),
    "job": Route(MEMBERS, args=JOB),
    "job-cancel": Route(post=OWNER, args=JOB, body={}),
    "job-stop": Route(post=OWNER, args=JOB, body={}),
    "job-problem-file": Route(MEMBERS, args=JOB),
    "plan-list": Route(SIGNED_IN),
    "plan": Route(MEMBERS, args=PLAN),
    "plan-roads": Route(MEMBERS, args=PLAN),
    "plan-compare": Route(MEMBERS, args=PLAN),
    "plan-file": Route(MEMBERS, args=PLAN),
    "plan-export": Route(MEMBERS, args=f"{PLAN} xlsx"),
    "plan-sheets": Route(MEMBERS, args=PLAN),
    "trip-loading-sheet": Route(MEMBERS, args=f"{PLAN} 1"),
    "trip-driver-sheet": Route(MEMBERS, args=f"{PLAN} 1"),
    "plan-destinations": Route(OWNER, args=PLAN, query="revision=0&order={order.pk}"),
    "plan-move": Route(None, OWNER, PLAN, REVISION | {"order": "{order.pk}", "to": "out"}),
    "plan-loading-places": Route(OWNER, args=PLAN, query="revision=0&trip=1"),
    "plan-load-at": Route(None, OWNER, PLAN, REVISION | {"trip": 1, "depot": "{terminal.code}"}),
    "plan-undo": Route(None, OWNER, PLAN),
    "plan-lock": Route(None, OWNER, PLAN, REVISION | {"trip": 1, "locked": "on"}),
    "plan-copy": Route(None, OWNER, PLAN, REVISION),
    "plan-discard": Route(None, OWNER, PLAN, REVISION),
    "plan-replan": Route(OWNER, OWNER, PLAN, REVISION | {"time_limit": 5}),
    "plan-approval": Route(MEMBERS, args=PLAN),
    "plan-approve": Route(None, OWNER, PLAN, REVISION | {"replaces": "{approved.pk}"}),
    # A driver's link opens these, and no account does. test_driver_links.py tries real links.
    "driver-phone": Route(SPENT, args="not-a-token"),
    "driver-phone-sync": Route(SPENT, args="not-a-token"),
    "driver-phone-worker": Route(ANYONE),
    # What happened, as files
    "deliveries-csv": Route(SIGNED_IN),
    "deliveries-xlsx": Route(SIGNED_IN),
    # The API, beside RECORDS
    "api-docs": Route(SIGNED_IN),
    "api-nowhere": Route(NOWHERE._replace(anonymous=404)),
    "api:caller": Route(SIGNED_IN),
    "api:schema": Route(SIGNED_IN),
    "api:history": Route(SIGNED_IN, query=PERIOD),
    "api:roads": Route(SIGNED_IN),
    "api:routed-truck": Route(SIGNED_IN, patch=ADMINISTRATORS, body=TRUCK),
    "api:off-road-list": Route(SIGNED_IN, DISPATCHERS),
    "api:off-road-detail": Route(MEMBERS, args="{off_road.pk}", delete=OWNER),
    "api:terminal-list": Route(SIGNED_IN),
    "api:terminal-detail": Route(MEMBERS, args="{depot.code}"),
    "api:tank-list": Route(SIGNED_IN, DISPATCHERS),
    "api:tank-detail": Route(MEMBERS, args="{tank.pk}", patch=OWNER, delete=OWNER),
    "api:reading-list": Route(SIGNED_IN, DISPATCHERS),
    "api:reading-bulk": Route(post=DISPATCHERS),
    "api:reading-gauge": Route(post=DISPATCHERS),
    "api:reading-detail": Route(MEMBERS, args="{reading.pk}"),
    "api:reading-rule": Route(None, OWNER, "{reading.pk}", {"ruling": "wrong"}),
    "api:forecast-list": Route(SIGNED_IN),
    "api:forecast-detail": Route(MEMBERS, args="{other_station.code}"),
    "api:saleschange-list": Route(SIGNED_IN, DISPATCHERS),
    "api:saleschange-detail": Route(MEMBERS, args="{saleschange.pk}", patch=OWNER, delete=OWNER),
    "api:dayoff-list": Route(SIGNED_IN, DISPATCHERS),
    "api:dayoff-detail": Route(MEMBERS, args="{dayoff.pk}", patch=OWNER, delete=OWNER),
    "api:proposals": Route(SIGNED_IN),
    "api:proposals-accept": Route(post=DISPATCHERS, body={"date": "{tomorrow}"}),
    # An administrator has several depots, and must name one. test_references.py names another's.
    "api:stock-file": Route(SIGNED_IN._replace(administrator=None)),
    "api:order-bulk": Route(post=DISPATCHERS),
    "api:job-list": Route(SIGNED_IN, DISPATCHERS),
    "api:job-detail": Route(MEMBERS, args=JOB),
    "api:job-cancel": Route(None, OWNER, JOB, {}),
    "api:job-stop": Route(None, OWNER, JOB, {}),
    "api:plan-list": Route(SIGNED_IN),
    "api:plan-detail": Route(MEMBERS, args=PLAN),
    "api:plan-export": Route(MEMBERS, args=f"{PLAN} geojson"),
    "api:plan-discard": Route(None, OWNER, PLAN, {}),
    "api:plan-replan": Route(None, OWNER, PLAN, {}),
    "api:plan-approve": Route(None, OWNER, PLAN),
    # These name their day in the body, and test_references.py names another depot's.
    "api:driver-day-list": Route(SIGNED_IN),
    "api:driver-day-assign": Route(post=DISPATCHERS),
    "api:driver-day-revoke-link": Route(post=DISPATCHERS),
    "api:driver-day-confirm": Route(post=DISPATCHERS),
    "api:report-list": Route(SIGNED_IN, DISPATCHERS),
    "api:report-bulk": Route(post=DISPATCHERS),
    "api:report-detail": Route(MEMBERS, args="{report.pk}"),
    "api:delivery-list": Route(SIGNED_IN),
    "api:shortfall-list": Route(SIGNED_IN),
    "api:shortfall-detail": Route(MEMBERS, args="{short_order.pk}"),
    "api:shortfall-settle": Route(None, OWNER, "{short_order.pk}", {"date": None}),
    # The admin site, beside RECORDS
    "admin:index": Route(SIGNED_IN),
    "admin:login": Route(ANYONE, ANYONE),
    "admin:logout": Route(post=SIGNS_OUT),
    "admin:password_change": Route(SIGNED_IN, SIGNED_IN),
    "admin:password_change_done": Route(SIGNED_IN),
    "admin:jsi18n": Route(SIGNED_IN),
    "admin:app_list": Route(SIGNED_IN, args="fleet"),
    "admin:autocomplete": Route(
        SIGNED_IN, query="app_label=orders&model_name=order&field_name=station"
    ),
    # It only redirects to the record's own page.
    "admin:view_on_site": Route(SIGNED_IN, args="{station_type.pk} {station.pk}"),
    "admin:auth_user_password_change": Route(ADMINISTRATORS, ADMINISTRATORS, "{user.pk}"),
    "admin/(?P<url>.*)$": Route(NOWHERE, args="nothing/"),
    **admin_routes("accounts_user", "{user.pk}", *[ADMINISTRATORS] * 3, listing=ADMINISTRATORS),
    **admin_routes("portal_company", "1", NOBODY, SIGNED_IN, ADMINISTRATORS),
    **admin_routes("fleet_routedtruck", "1", NOBODY, SIGNED_IN, ADMINISTRATORS),
    **admin_routes("planning_planjob", JOB, NOBODY, MEMBERS, NOBODY),
    **admin_routes("planning_plan", PLAN, NOBODY, MEMBERS, NOBODY),
    **admin_routes("deliveries_driverday", "{day.pk}", NOBODY, MEMBERS, NOBODY),
    **admin_routes("deliveries_report", "{report.pk}", NOBODY, MEMBERS, NOBODY),
    **admin_routes("deliveries_delivery", "{delivery.pk}", NOBODY, MEMBERS, NOBODY),
    **admin_routes("deliveries_shortfall", "{shortfall.pk}", NOBODY, MEMBERS, NOBODY),
}
for name, (key, *access) in RECORDS.items():
    ROUTES |= record_routes(name, key, *access)
    model = f"{APPS.get(name, 'fleet')}_{name}"
    ROUTES |= admin_routes(
        model, f"{{{name}.pk}}", *access, OWNER if name == "distance" else NOBODY
    )
for name in ("fuelprice", "allocation"):
    ROUTES[f"api:{name}-list"] = Route(SIGNED_IN, DISPATCHERS)
    ROUTES[f"api:{name}-detail"] = Route(MEMBERS, args=f"{{{name}.pk}}", delete=OWNER)
    ROUTES |= admin_routes(f"fleet_{name}", f"{{{name}.pk}}", DISPATCHERS, MEMBERS, OWNER, OWNER)
for name in ("saleschange", "dayoff"):
    ROUTES[f"{name}-list"] = Route(SIGNED_IN)
    ROUTES[f"{name}-add"] = Route(DISPATCHERS, DISPATCHERS)
    ROUTES[f"{name}-edit"] = Route(MEMBERS, OWNER, f"{{{name}.pk}}")
    ROUTES[f"{name}-delete"] = Route(post=OWNER, args=f"{{{name}.pk}}", body={})
    ROUTES |= admin_routes(f"stock_{name}", f"{{{name}.pk}}", DISPATCHERS, MEMBERS, OWNER, OWNER)
