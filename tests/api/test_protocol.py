"""Tokens, the error shape and the throttle."""

import pytest
from django.db import OperationalError

from accounts import rates
from accounts.models import ApiToken, Role, User
from api.views import orders
from tests.support.api import Api


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "code"),
    [
        ("GET", "/nothing/", None, 404, "not_found"),
        ("POST", "/orders", {}, 404, "not_found"),
        ("GET", "/orders/abc/", None, 404, "not_found"),
        ("GET", f"/orders/{10**30}/", None, 404, "not_found"),
        ("GET", "/stations/%00/", None, 404, "not_found"),
        ("GET", "/stations/%ff%0a/", None, 404, "not_found"),
        ("GET", "/orders/?page=9", None, 404, "not_found"),
        ("PUT", "/stations/A/", {}, 405, "method_not_allowed"),
        ("TRACE", "/plans/?status=draft", None, 405, "method_not_allowed"),
        ("DELETE", "/plans/1/", None, 405, "method_not_allowed"),
        ("POST", "/orders/", b'{"date": ', 400, "parse_error"),
        ("POST", "/orders/", b"\xff\xfe{}", 400, "parse_error"),
        ("POST", "/orders/", b'{"\\ud800": 1}', 400, "parse_error"),
        ("POST", "/stations/", b'{"lat": NaN}', 400, "parse_error"),
        ("POST", "/stations/", b'{"lat": 1e999}', 400, "parse_error"),
        pytest.param("POST", "/orders/", b"[" * 100_000, 400, "parse_error", id="deep"),
        pytest.param("POST", "/orders/bulk/", b" " * 3_000_000, 413, "too_large", id="large"),
        pytest.param("GET", "/orders/?" + "a&" * 2000, None, 400, "parse_error", id="many"),
        ("POST", "/orders/", b"null", 400, "invalid"),
        ("PATCH", "/stations/A/", b"null", 400, "invalid"),
        ("POST", "/products/", {"code": "hvo"}, 403, "permission_denied"),
    ],
)
def test_every_error_has_the_one_shape(api, method, path, body, status, code):
    assert api.refused(method, path, body, status)["code"] == code


@pytest.mark.parametrize(
    "query",
    [
        *("dat=2026-03-25", "date=today", "date=", "date=2026-03-25&date=2026-03-26"),
        *("page=0", "page_size=501", "cancelled=maybe", "station=%00", "reference=%00"),
    ],
)
def test_a_bad_filter_is_named(api, query):
    assert api.faults("GET", f"/orders/?{query}") == [[query.partition("=")[0]]]


def test_only_json_of_a_known_length_is_read(api):
    form = {"Content_Type": "application/x-www-form-urlencoded"}
    assert api.refused("POST", "/orders/", b"a=1", 415, **form)["code"] == "unsupported_media_type"
    api.refused("PATCH", "/stations/A/", expect=411, Transfer_Encoding="chunked")
    assert api("PATCH", "/stations/A/", '\ufeff{"name": "É"}'.encode())["name"] == "É"


def test_an_unknown_version_answers_in_json_without_a_token(client, db):
    assert client.get("/api/v2/orders/").json()["error"]["code"] == "not_found"


@pytest.mark.parametrize(("fault", "status"), [(KeyError, 500), (OperationalError, 503)])
def test_a_fault_is_logged_and_not_shown(api, monkeypatch, caplog, fault, status):
    def fail(*args):
        raise fault("inner workings")

    monkeypatch.setattr(orders.Orders, "with_parts", fail)
    assert "inner workings" not in str(api.refused("GET", "/orders/", expect=status))
    assert "inner workings" in caplog.text


def test_a_token_follows_its_owners_role_and_standing(api, cast):
    assert api("GET", "/")["depots"] == ["N"]
    assert ApiToken.objects.get().last_used_at
    owner = User.objects.filter(pk=cast.dispatcher.pk)
    owner.update(role=Role.MANAGER)
    api.refused("DELETE", "/stations/A/", expect=403)
    owner.update(is_active=False)
    api.refused("GET", "/", expect=401)


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer tkr_wrong", "Basic YTpi", "Bearer é"])
def test_a_wrong_token_is_a_401(api, header):
    assert api.refused("GET", "/", expect=401, Authorization=header)["code"] == "not_authenticated"
    assert api.send("GET", "/", Authorization=header)["WWW-Authenticate"] == "Bearer"


def test_cookies_do_not_open_the_api_nor_tokens_the_pages(api, cast, visit):
    assert visit(cast.admin).get("/api/v1/orders/").status_code == 401
    assert api.client.get("/orders/").url.startswith("/accounts/login/")


def test_each_user_is_throttled_for_the_rest_of_the_minute(api, cast, settings, monkeypatch):
    settings.API_REQUESTS_A_MINUTE = 2
    monkeypatch.setattr(rates, "time", lambda: 6015)
    api("GET", "/")
    Api(cast.dispatcher)("GET", "/")  # a second token shares the count
    assert api.refused("GET", "/", expect=429)["code"] == "throttled"
    assert api.send("GET", "/")["Retry-After"] == "45"
    Api(cast.manager)("GET", "/")
    monkeypatch.setattr(rates, "time", lambda: 6060)
    assert [api.send("GET", "/").status_code for _ in range(3)] == [200, 200, 429]
