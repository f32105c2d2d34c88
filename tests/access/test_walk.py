"""Visits every route that the URL resolver knows, as each kind of visitor."""

import re
from types import SimpleNamespace

import pytest
from django.urls import get_resolver, reverse

from tests.access.routes import JOB, PLAN, ROUTES, Access
from tests.access.world import SIGN_IN, YES, Visitor, filled
from tests.support.cast import add_user

INLINE_SCRIPT = re.compile(
    r'<script(?![^>]*(\ssrc=|type="application/json"))|<[^>]*\s(on[a-z]+|hx-on[^=]*)=|"javascript:'
)


def route_names(patterns, prefix="", namespace=""):
    """Yield each route's name, or its pattern where it has none."""
    for each in patterns:
        path = f"{prefix}{each.pattern}"
        if hasattr(each, "url_patterns"):
            inner = f"{namespace}{each.namespace}:" if each.namespace else namespace
            yield from route_names(each.url_patterns, path, inner)
        else:
            yield f"{namespace}{each.name}" if each.name else path


def address(name, side):
    route = ROUTES[name]
    args = filled(route.args, side).split()
    if "/" in name:
        path = "/" + re.sub(r"<path:\w+>|\(\?P.*", args[0], name)
    else:
        path = reverse(name, args=args)
    return f"{path}?{filled(route.query, side)}"


def faults_in(answer, method, expected, must_write):
    if expected is not None and answer.outcome != expected:
        yield f"expected {expected}, got {answer.outcome}"
    if answer.response.status_code >= (400 if (method, expected) == ("GET", YES) else 500):
        yield f"answered {answer.response.status_code}"
    if answer.written and (expected != YES or method == "GET"):
        yield f"changed {answer.written}"
    if must_write and not answer.written:
        yield "changed nothing, so its body in ROUTES proves nothing"
    if answer.leaks:
        yield f"shows {answer.leaks}"
    if answer.response.get("Content-Type", "").startswith("text/html"):
        if "default-src 'self'" not in answer.response.get("Content-Security-Policy", ""):
            yield "has no Content-Security-Policy"
        if found := INLINE_SCRIPT.search(answer.text):
            yield f"has inline script: {found[0]}"


def walk(visitor, side, names, expectation, methods=("GET", "POST", "PATCH", "DELETE")):
    """Return every fault. `expectation` gives the outcome for a route's Access."""
    faults = []
    for name in names:
        route, url = ROUTES[name], address(name, side)
        for method in methods:
            access = getattr(route, method.lower())
            expected = access and expectation(access)
            if expected is None and method == "PATCH":
                continue  # DELETE stands for every method that a route has no use for
            answer = visitor.attempt(method, url, filled(route.body, side))
            must_write = (method, expected) == ("POST", YES) and route.body is not None
            found = faults_in(answer, method, expected, must_write)
            faults += [f"{method} {url} ({name}) {fault}" for fault in found]
    return "\n".join(faults)


def test_every_route_has_a_stated_expectation():
    assert sorted(route_names(get_resolver().url_patterns)) == sorted(ROUTES)
    assert all(route.get or route.post for route in ROUTES.values())


# Between them, these two run every route's queries and every depot's filter.
ON_BOTH_DATABASES = ("administrator", "outsider")


@pytest.mark.parametrize(
    "who",
    [
        pytest.param(who, marks=() if who in ON_BOTH_DATABASES else pytest.mark.one_database)
        for who in Access._fields
    ],
)
def test_the_walk(world, who):
    faults = walk(world.visitors[who], world.north, ROUTES, lambda access: getattr(access, who))
    assert not faults, faults


def test_a_plan_that_spans_depots_shows_each_only_its_own_trips(world):
    plan = world.north.spanning
    side = SimpleNamespace(**vars(world.north) | {"plan": plan, "job": plan.job})
    own_trips = {"plan-sheets", "trip-loading-sheet", "trip-driver-sheet"}
    names = {name for name, route in ROUTES.items() if route.args.startswith((PLAN, JOB))}
    whole = [name for name in names - own_trips if not name.startswith("admin")]
    whole += ["admin:planning_plan_history", "admin:planning_planjob_history"]
    for who in ("owner", "manager"):
        visitor = world.visitors[who]
        faults = walk(visitor, side, whole, lambda access: 404)
        faults += walk(visitor, side, own_trips, lambda access: YES)
        assert not faults, faults
        assert visitor.attempt("GET", f"/plans/{plan.pk}/trips/2/driver/").outcome == 404
    assert "suderby" in world.visitors["outsider"].attempt("GET", address("plan-sheets", side)).text


@pytest.mark.one_database
def test_the_admin_site_is_shut_to_those_who_are_not_staff(world):
    visitor = Visitor(add_user("plain", "dispatcher", world.north.depot), [world.north])
    names = {name for name in ROUTES if name.startswith("admin")} - {"admin:login", "admin:logout"}
    faults = walk(visitor, world.north, names, lambda access: SIGN_IN, ["GET"])
    assert not faults, faults


@pytest.mark.one_database
def test_every_form_needs_a_csrf_token(world):
    visitor = world.visitors["administrator"]
    visitor.client.handler.enforce_csrf_checks = True
    for name, route in ROUTES.items():
        if route.post and not name.startswith("api:"):
            answer = visitor.attempt("POST", address(name, world.north))
            assert (answer.outcome, answer.written) == (403, set()), name
            assert "The form has expired" in answer.text


def test_the_policy_allows_scripts_from_our_own_files_only(client, db):
    header = client.get("/accounts/login/")["Content-Security-Policy"]
    policy = dict(directive.split(" ", 1) for directive in header.split("; "))
    assert policy.get("script-src", policy["default-src"]) == "'self'"
    assert policy["frame-ancestors"] == policy["object-src"] == policy["base-uri"] == "'none'"
