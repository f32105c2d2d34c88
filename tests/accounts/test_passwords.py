import re

import pytest
from django.core.exceptions import ImproperlyConfigured

from accounts import rates
from accounts.models import User
from config.environment import mail_settings
from tests.support.cast import PASSWORD
from tests.support.environment import free_port

NEW = {"new_password1": "seven-amber-tankers", "new_password2": "seven-amber-tankers"}
RESET = "/accounts/reset/"
EMAIL = {"email": "manager@example.com"}


@pytest.fixture
def with_mail(cast, settings):
    settings.SENDS_EMAIL = True
    User.objects.filter(username="manager").update(**EMAIL)


def has_new_password():
    return User.objects.get(username="manager").check_password(NEW["new_password1"])


def test_a_change_needs_the_old_password_and_signs_other_browsers_out(cast, visit):
    here, elsewhere = visit(cast.manager), visit(cast.manager)
    here.post("/accounts/password/", NEW | {"old_password": "wrong"})
    weak = {"old_password": PASSWORD} | dict.fromkeys(NEW, "password")
    assert "too common" in here.post("/accounts/password/", weak).text
    assert not has_new_password()

    page = here.post("/accounts/password/", NEW | {"old_password": PASSWORD}, follow=True)
    assert "Your password is changed" in page.text
    assert has_new_password()
    assert (here.get("/orders/").status_code, elsewhere.get("/orders/").status_code) == (200, 302)


def test_a_mailed_link_sets_a_password_once(with_mail, client, mailoutbox):
    assert client.post(RESET, {"email": "nobody@example.com"}).url == client.post(RESET, EMAIL).url
    (mail,) = mailoutbox
    (link,) = re.findall(r"http://\S+", mail.body)
    assert "Your password is changed" in client.post(client.get(link).url, NEW, follow=True).text
    assert has_new_password()
    assert "used or has expired" in client.get(link, follow=True).text


def test_an_account_gets_three_mails_an_hour(with_mail, client, mailoutbox, monkeypatch):
    monkeypatch.setattr(rates, "time", lambda: 7200)
    assert len({client.post(RESET, EMAIL).url for _ in range(5)}) == 1
    assert len(mailoutbox) == 3


def test_a_mail_server_that_is_down_is_logged(with_mail, client, settings, caplog):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    assert "If nothing comes" in client.post(RESET, EMAIL, follow=True).text
    assert "Failed to send password reset email" in caplog.text


def test_with_no_mail_server_the_page_says_whom_to_ask(with_mail, client, settings, mailoutbox):
    settings.SENDS_EMAIL = False
    for page in (client.get(RESET), client.post(RESET, EMAIL)):
        assert "has no mail server" in page.text
        assert "tankroute changepassword" in page.text
    assert not mailoutbox


def test_the_mail_server_comes_from_the_environment(monkeypatch):
    monkeypatch.setenv("EMAIL_URL", "smtp+tls://me%40example.com:p%2Fw@mail.example.com")
    with pytest.raises(ImproperlyConfigured, match="EMAIL_FROM"):
        mail_settings()
    monkeypatch.setenv("EMAIL_FROM", "plans@example.com")
    found = mail_settings()
    assert (found["EMAIL_HOST_USER"], found["EMAIL_HOST_PASSWORD"]) == ("me@example.com", "p/w")
    assert (found["EMAIL_PORT"], found["EMAIL_USE_TLS"], found["EMAIL_USE_SSL"]) == (587, 1, 0)
    for bad in ("mail.example.com", "smtp://", "smtp://me:secret@host:port"):
        monkeypatch.setenv("EMAIL_URL", bad)
        with pytest.raises(ImproperlyConfigured, match="EMAIL_URL must look like"):
            mail_settings()
