import logging
import os
import shutil

import pytest
from django.conf import settings
from django.test import Client

from planning.solver.rules import claims
from tests.support.cast import make_cast
from tests.support.environment import needed
from tests.support.installation import Installation, production_settings
from tests.support.osrm import StandInOsrm
from tests.support.services import Postgres, Redis
from tests.support.stack import reserve_room_for_frames

CHROMIUM_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
# The headless shell is the same engine with no toolbars to draw, and takes a third of the CPU.
CHROMIUM_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


def pytest_configure():
    reserve_room_for_frames()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"db", "transactional_db"} & set(item.fixturenames):
            item.add_marker("database")


@pytest.fixture(scope="session")
def django_db_modify_db_settings(request, django_db_modify_db_settings_parallel_suffix):
    database = settings.DATABASES["default"]
    if "postgresql" in database["ENGINE"]:
        database["PORT"] = request.getfixturevalue("postgres").port


@pytest.fixture(autouse=True)
def refutations():
    """Fail any test in which a plan refutes a claim. One that means it empties this list."""
    messages = []
    handler = logging.Handler(logging.ERROR)
    handler.emit = lambda record: messages.append(record.getMessage())
    claims.logger.addHandler(handler)
    yield messages
    claims.logger.removeHandler(handler)
    assert not messages, "A plan refuted what had been proven."


@pytest.fixture
def cast(db):
    return make_cast()


@pytest.fixture
def visit():
    """Return a function from a user to a signed-in test client."""

    def client_for(user):
        client = Client()
        client.force_login(user)
        return client

    return client_for


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    yield server
    server.close()


@pytest.fixture
def redis():
    server = Redis()
    yield server
    server.stop()


@pytest.fixture
def osrm(settings, monkeypatch):
    server = StandInOsrm()
    settings.OSRM_URL = server.url
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield server
    server.close()


@pytest.fixture
def default_mode(tmp_path):
    with Installation(tmp_path) as installation:
        yield installation


@pytest.fixture
def production_mode(tmp_path, postgres, redis):
    with Installation(tmp_path, **production_settings(postgres, redis)) as installation:
        yield installation


@pytest.fixture(scope="module")
def chromium():
    from playwright.sync_api import sync_playwright

    names = (os.environ.get("CHROMIUM", ""), *CHROMIUM_NAMES)
    program = needed(next(filter(None, map(shutil.which, names)), None), "Chromium")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright runs an event loop on this thread, which Django takes for async code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        browser = playwright.chromium.launch(executable_path=program, args=CHROMIUM_FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def page(chromium):
    """A browser tab that can reach this machine only. Any console error fails the test."""
    from tests.support.browser import open_tab

    with open_tab(chromium) as tab:
        yield tab
