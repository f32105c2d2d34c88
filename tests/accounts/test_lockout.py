from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.db.models import F
from django.test import Client

from accounts.lockout import client_address
from tests.support.cast import PASSWORD

SIGNED_IN, WRONG, LOCKED = 302, 200, 429


@pytest.fixture(autouse=True)
def one_proxy(settings):
    settings.PROXY_COUNT = 1


def sign_in(username, password=PASSWORD, via="192.0.2.1", path="/accounts/login/"):
    form = {"username": username, "password": password}
    return Client().post(path, form, headers={"X-Forwarded-For": via}).status_code


def lock_out(username, **options):
    assert [sign_in(username, "wrong", **options) for _ in range(5)] == [WRONG] * 4 + [LOCKED]


@pytest.mark.parametrize("path", ["/accounts/login/", "/admin/login/"])
def test_five_failures_on_either_page_lock_both_for_that_name_and_address_only(cast, path):
    lock_out("admin", path=path)
    assert sign_in("admin") == sign_in("admin", path="/admin/login/") == LOCKED
    assert sign_in("admin", via="192.0.2.77, 192.0.2.1") == LOCKED  # a client's own header
    assert sign_in("dispatcher") == SIGNED_IN
    assert sign_in("admin", via="192.0.2.2") == SIGNED_IN
    assert sign_in("admin") == LOCKED
    assert "wrong" not in str(list(AccessAttempt.objects.values()))


def test_the_pause_ends_by_itself_though_tries_go_on(cast):
    lock_out("manager")
    for minutes, expected in ((14, LOCKED), (2, SIGNED_IN)):
        AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=minutes))
        assert sign_in("manager") == expected


def test_a_new_password_ends_the_pause(cast):
    lock_out("manager")
    cast.manager.set_password("another-long-password")
    cast.manager.save()
    assert sign_in("manager", "another-long-password") == SIGNED_IN


def test_signing_in_starts_the_count_again(cast):
    for _ in range(2):
        assert [sign_in("manager", "wrong") for _ in range(4)] == [WRONG] * 4
        assert sign_in("manager") == SIGNED_IN


def test_an_unknown_name_is_treated_like_a_known_one(db):
    lock_out("nobody")


@pytest.mark.parametrize(
    ("proxies", "forwarded", "expected"),
    [
        (0, "192.0.2.1", "127.0.0.1"),
        (1, "", "127.0.0.1"),
        (1, "not an address", "127.0.0.1"),
        (1, "192.0.2.1:5000", "192.0.2.1"),
        (2, "192.0.2.9, 192.0.2.1, 10.0.0.1", "192.0.2.1"),
        (1, "[2001:db8:0:1::5]:443", "2001:db8:0:1::"),
        (1, "::ffff:192.0.2.1", "192.0.2.1"),
    ],
)
def test_the_clients_address(rf, settings, proxies, forwarded, expected):
    settings.PROXY_COUNT = proxies
    assert client_address(rf.get("/", headers={"X-Forwarded-For": forwarded})) == expected
