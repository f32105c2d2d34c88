import contextlib

import pytest

from tests.support.installation import production_settings
from tests.support.services import Redis
from tests.support.site import UNFINISHED, Site

WORKER_TIMEOUT = 6


@pytest.fixture(scope="module")
def own_redis():
    server = Redis()
    yield server
    server.stop()


@pytest.fixture(scope="module")
def open_site(request, tmp_path_factory):
    """Return a function that makes a site. Large's search goes on until it is stopped."""

    @contextlib.contextmanager
    def opened(mode, worker_timeout=WORKER_TIMEOUT):
        settings = {"TANKROUTE_WORKER_TIMEOUT": str(worker_timeout)}
        if mode == "production":
            servers = map(request.getfixturevalue, ["postgres", "own_redis"])
            settings |= production_settings(*servers)
        with Site(tmp_path_factory.mktemp(mode), **settings) as site:
            site.add_company(Large=160, Small=3, Other=3)
            yield site

    return opened


@pytest.fixture
def site(shared_site):
    """The module's running site. A test that fails shows its log and leaves no job behind."""
    shared_site.log_file.write_text("")
    yield shared_site
    print(shared_site.log)
    shared_site.sql(f"UPDATE planning_planjob SET status = 'cancelled' WHERE {UNFINISHED}")
