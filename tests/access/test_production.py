"""Production's own settings, in real processes."""

import pytest
import requests
from django.core.exceptions import ImproperlyConfigured

from config.environment import strong_secret_key
from tests.support.cast import PASSWORD
from tests.support.installation import Installation

PROXY = {"Host": "plan.example.com", "X-Forwarded-Proto": "https"}
ADD_ADMINISTRATOR = f"""
from accounts.models import User
from accounts.tokens import issue_token
accounts = User.objects.count()
print(accounts, issue_token(User.objects.create_superuser("root", "", {PASSWORD!r}), "t"))
"""


@pytest.mark.parametrize("key", ["", "secret", "ab" * 40, "django-insecure-" + "abcdefghij" * 5])
def test_a_missing_or_weak_key_is_refused(monkeypatch, key):
    monkeypatch.setenv("SECRET_KEY", key)
    with pytest.raises(ImproperlyConfigured, match="openssl rand"):
        strong_secret_key()


@pytest.mark.processes
def test_production_does_not_start_without_a_key(tmp_path):
    services = {"DATABASE_URL": "postgres://127.0.0.1:1/none", "REDIS_URL": "redis://127.0.0.1:1"}
    done = Installation(tmp_path, **services).run("start", check=False)
    assert done.returncode == 2
    assert "SECRET_KEY is required in production" in done.stderr


@pytest.mark.processes
@pytest.mark.services
def test_production_behind_a_proxy(production_mode, redis):
    site = production_mode
    del site.environment["TANKROUTE_HTTPS"]
    site.environment |= {"ALLOWED_HOSTS": PROXY["Host"], "TANKROUTE_API_RATE": "3"}
    assert "no issues" in site.run("check", "--deploy", "--fail-level", "WARNING").stdout
    site.serve("start")
    accounts, token = site.run("shell", "-v0", "-c", ADD_ADMINISTRATOR).stdout.split()
    assert accounts == "0"  # starting made no demo accounts

    session = requests.Session()
    session.trust_env = False

    def ask(method, url, data=None, **headers):
        options = {"headers": PROXY | headers, "allow_redirects": False, "timeout": 60}
        return session.request(method, url, data=data, **options)

    check_https_and_lockout(ask, f"{site.url}/accounts/login/")

    redis.stop()
    check_shared_throttle(ask, site, token)


def check_https_and_lockout(ask, login):
    plain = ask("GET", login, **{"X-Forwarded-Proto": "http"})
    assert plain.headers["Location"] == "https://plan.example.com/accounts/login/"
    assert ask("GET", login, Host="elsewhere.example.com").status_code == 400
    page = ask("GET", login)
    assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
    assert "Secure" in page.headers["Set-Cookie"]
    csrf = page.cookies["csrftoken"]

    def sign_in(password, address, origin="https://plan.example.com"):
        headers = {"Cookie": f"csrftoken={csrf}", "X-CSRFToken": csrf, "X-Forwarded-For": address}
        return ask(
            "POST", login, {"username": "root", "password": password}, Origin=origin, **headers
        )

    assert sign_in(PASSWORD, "192.0.2.1", "https://elsewhere.example.com").status_code == 403
    assert [sign_in("wrong", "192.0.2.1").status_code for _ in range(5)][-1] == 429
    cookies = sign_in(PASSWORD, "192.0.2.2").raw.headers.getlist("Set-Cookie")
    (session,) = (cookie for cookie in cookies if cookie.startswith("sessionid="))
    assert {"Secure", "HttpOnly", "SameSite=Lax"} <= set(session.split("; "))


def check_shared_throttle(ask, site, token):
    """What a second web process lets through counts against the first."""
    with Installation(site.folder / "second", **site.environment) as second:
        second.serve("web", "--processes", "1")

        def status(server):
            return ask("GET", f"{server.url}/api/v1/", Authorization=f"Bearer {token}").status_code

        # Apart, each would allow its two. A new minute may begin once, so there is a second try.
        def one_round():
            site.run("shell", "-c", "Usage.objects.all().delete()")
            return [status(server) for server in (site, second, site, second)]

        assert any(one_round() == [200, 200, 200, 429] for _ in range(2))
