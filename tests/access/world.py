"""Two depots with one of everything, whose names give a leak away, and a way to try a request.

One terminal serves them both.
"""

import datetime
import io
import json
import re
import zipfile
from http.cookies import SimpleCookie
from types import SimpleNamespace
from typing import NamedTuple

from django.contrib.contenttypes.models import ContentType
from django.db import connection, transaction
from django.test import Client
from django.utils import timezone

from accounts.models import ApiToken, Role
from accounts.tokens import issue_token
from deliveries.assigning import assign_driver
from deliveries.entries import Entry
from deliveries.links import token_for
from deliveries.models import Driver, DriverDay, Source
from deliveries.recording import record
from deliveries.shortfalls import settle_shortfall
from fleet.models import (
    Allocation,
    Depot,
    Distance,
    FuelPrice,
    HoursRule,
    Product,
    RoadMap,
    RoutedTruck,
    Station,
)
from fleet.off_road import take_off_road
from imports.models import Upload
from planning.jobs.queue import claim_next
from planning.jobs.requests import submit_job
from planning.plans.approval import approve_plan
from planning.snapshots.day import Day
from portal import company
from portal.models import Company
from reports.periods import Period
from reports.studies.changes import ChangeContext, clean_changes
from reports.studies.services import start_study
from stock.models import DayOff, SalesChange
from stock.proposals.preview import preview_of
from stock.proposals.steps import sealed
from tests.support.api import bearer
from tests.support.cast import DATE, add_order, add_road, add_tanker, add_user
from tests.support.plans import plan_with
from tests.support.tanks import add_tank, read

YES, SIGN_IN = "yes", "sign in"
WRITE = re.compile(r'(?:INSERT (?:OR \w+ )?INTO|UPDATE|DELETE FROM) "(\w+)"')
BOOKKEEPING = {"django_session", "accounts_usage"}


def make_side(word, lat, product, terminal):
    """Every name on this side holds `word`, and every code `word` backwards."""
    code = word[::-1].upper()
    side = SimpleNamespace(word=word, code=code, product=product, terminal=terminal)
    side.depot = Depot.objects.create(code=code, name=f"{word} depot", lat=lat, lon=-7)
    side.station, side.other_station = (
        Station.objects.create(
            code=f"{code}{n}", name=f"{word} {n}", depot=side.depot, lat=lat, lon=n - 7
        )
        for n in (1, 2)
    )
    add_road(side.depot, side.station, 10)
    side.distance = Distance.objects.get(origin=side.depot)
    side.tanker = add_tanker(f"{code}T", side.depot, [6000, 4000], name=f"{word} tanker")
    terminal.serves.add(side.depot)
    side.tanker.loads_at.add(side.depot, terminal)
    side.terminal_road = Distance.objects.create(origin=terminal, destination=side.station, km=7)
    figure = {"depot": side.depot, "product": product, "date": DATE}
    side.fuelprice = FuelPrice.objects.create(**figure, price=1)
    side.allocation = Allocation.objects.create(**figure, litres=50000)
    side.off_road = take_off_road(None, side.tanker, DATE.replace(2099), None, word)
    side.order = add_order(side.station, {product: 3000}, reference=word)
    side.user = add_user(f"{word}-dispatcher", Role.DISPATCHER, side.depot, is_staff=True)
    side.trips = [(side.tanker, [side.order])]
    side.approved, side.plan = (plan_with(side.user, [side.depot], side.trips) for _ in range(2))
    approve_plan(side.user, side.approved)
    add_day_under_way(side)
    side.tank = add_tank(side.other_station, product, f"{code}K", daily_litres=2000)
    read(side.tank, (timezone.now(), 9000))
    side.reading = side.tank.readings.get()
    far, own = DATE.replace(2099), {"depot": side.depot, "note": word}
    side.saleschange = SalesChange.objects.create(**own, first_day=far, last_day=far, percent=10)
    side.dayoff = DayOff.objects.create(**own, date=far)
    side.tomorrow = company.today() + datetime.timedelta(1)
    side.preview = sealed(side.tomorrow, preview_of(side.tomorrow, [side.depot]).steps)
    submit_job(side.user, Day(DATE, [side.depot]))
    side.job = claim_next("test")
    without = {"kind": "remove_tanker", "tanker": side.tanker.code}
    context = ChangeContext(side.user, [side.depot], {str(DATE): [side.approved.pk]})
    asked = {"period": Period(DATE, DATE), "changes": clean_changes([without], context)}
    side.study = start_study(side.user, depots=[side.depot], name=word, **asked)
    issue_token(side.user, word)
    side.token = side.user.api_tokens.get()
    side.upload = Upload.begin(side.user, "stations", word, f"code,name\n{code}1,New".encode())
    return side


def add_day_under_way(side):
    """It is today, so that its link works, and DATE is left free to be planned again.

    Its one trip is loaded. Stop 1 failed and is settled, stop 2 is short, and stop 3 is to come.
    """
    today, word, product = company.today(), side.word, side.product
    stations = [side.station, side.station, side.other_station]
    orders = [
        add_order(station, {product: 1000}, today, reference=f"{word} {n}")
        for n, station in enumerate(stations, 1)
    ]
    side.failed_order, side.short_order, side.coming_order = orders
    side.driven = plan_with(side.user, [side.depot], [(side.tanker, orders)], date=today)
    approve_plan(side.user, side.driven)
    side.driver = Driver.objects.create(
        code=f"{side.code}D", name=f"{word} driver", depot=side.depot
    )
    side.day = assign_driver(side.user, DriverDay.of(side.driven.trips.get()), side.driver)
    side.link = token_for(side.day)
    for entry in (
        Entry("loaded", "loaded", trip=1),
        Entry("failed", "failed", trip=1, stop=1, reason="closed", note=word),
        Entry("short", "delivered", trip=1, stop=2, litres={product.pk: 600}, note=word),
    ):
        side.report = record(side.day, entry, Source.PHONE).report
    side.delivery = side.report.delivery
    side.shortfall = settle_shortfall(side.user, side.failed_order, None)


def make_world():
    product = Product.objects.create(code="diesel", name="Diesel")
    terminal = Depot.objects.create(code="HARBOUR", name="Harbour", lat=53, lon=-7)
    north = make_side("norland", 54, product, terminal)
    south = make_side("suderby", 52, product, terminal)
    north.hoursrule = HoursRule.objects.create(code="OWN", max_driving_minutes=600)
    north.road_map = RoadMap.objects.create(name="invented.osm.pbf", size=1, status="ready")
    Company.objects.create()
    RoutedTruck.objects.create(pk=RoutedTruck.ONLY)
    users = {
        "outsider": south.user,
        "manager": add_user("manager", Role.MANAGER, north.depot, is_staff=True),
        "owner": north.user,
        "administrator": add_user("administrator", Role.ADMINISTRATOR),
    }
    both = [north.depot, south.depot]
    north.spanning = plan_with(users["administrator"], both, north.trips + south.trips)
    north.station_type = ContentType.objects.get_for_model(Station, for_concrete_model=False)
    visitors = {"anonymous": Visitor(None, [north, south])}
    for name, user in users.items():
        strangers = {"outsider": [north], "administrator": []}.get(name, [south])
        visitors[name] = Visitor(user, strangers)
    return SimpleNamespace(north=north, south=south, visitors=visitors)


class Answer(NamedTuple):
    outcome: object  # YES, SIGN_IN or the status of a refusal
    response: object
    text: str
    written: set  # the tables that the request changed
    leaks: list


class Visitor:
    def __init__(self, user, strangers):
        self.user, self.strangers = user, strangers
        self.client = Client(raise_request_exception=False)
        self.token = bearer(user) if user else {}
        if user:
            self.client.force_login(user)
            future = timezone.now().replace(year=2999)
            ApiToken.objects.update(last_used_at=future)  # nothing to note
        self.cookies = {name: cookie.value for name, cookie in self.client.cookies.items()}

    def attempt(self, method, url, body=None, **headers):
        """Make a request and undo it."""
        written = set()

        def note_writes(execute, sql, params, many, context):
            result = execute(sql, params, many, context)
            if (found := WRITE.match(sql)) and (sql[0] == "I" or context["cursor"].rowcount):
                written.add(found[1])
            return result

        self.client.cookies = SimpleCookie(self.cookies)
        with transaction.atomic(), connection.execute_wrapper(note_writes):
            response = self.send(method, url, body or {}, headers)
            text = text_of(response)
            if response.status_code == 302 and "messages" in response.cookies:
                text += " ".join(map(str, response.wsgi_request._messages))
            transaction.set_rollback(True)
        asked = f"{url} {body}".lower()  # an answer may repeat what the visitor typed
        words = [word.lower() for side in self.strangers for word in (side.word, side.code)]
        leaks = [word for word in words if word in text.lower() and word not in asked]
        return Answer(outcome_of(response, text), response, text, written - BOOKKEEPING, leaks)

    def send(self, method, url, body, headers):
        if url.startswith("/api/v1/"):
            headers |= self.token
        elif method == "POST":
            return self.client.post(url, body, headers=headers)
        content = "" if method == "GET" else json.dumps(body)
        return self.client.generic(method, url, content, "application/json", headers=headers)


def filled(template, side):
    """Put a side's rows into "{plan.pk}" and the like, at any depth."""
    if isinstance(template, dict):
        return {filled(key, side): filled(value, side) for key, value in template.items()}
    if isinstance(template, list):
        return [filled(value, side) for value in template]
    return template.format(**vars(side)) if isinstance(template, str) else template


def text_of(response):
    content = response.getvalue()
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as workbook:
            content = b"".join(map(workbook.read, workbook.namelist()))
    return content.decode(errors="replace")


def outcome_of(response, text):
    status = response.status_code
    goes_to = response.get("Location") or response.get("HX-Redirect", "")
    if status == 401 or re.match(r"/(accounts|admin)/login/", goes_to):
        return SIGN_IN
    if goes_to == "/admin/" and "doesn’t exist" in text:  # the admin's way of saying 404
        return 404
    return status if status in (403, 404, 405) or status >= 500 else YES
