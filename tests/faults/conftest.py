import shutil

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


@pytest.fixture(scope="session")
def model_site(tmp_path_factory):
    """Return a function that gives each mode's site to copy, since migrating takes seconds."""
    made = {}

    def model(mode, settings):
        if mode not in made:
            made[mode] = Site(tmp_path_factory.mktemp("model"), **settings())
            made[mode].add_company(Large=160, Small=3, Other=3)
        return made[mode]

    return model


@pytest.fixture(scope="module")
def open_site(request, tmp_path_factory, model_site):
    """Return a function that makes a site. Large's search goes on until it is stopped."""

    def opened(mode, worker_timeout=WORKER_TIMEOUT, folder=None):
        folder = folder or tmp_path_factory.mktemp(mode)
        settings = {"TANKROUTE_WORKER_TIMEOUT": str(worker_timeout)}
        if mode == "production":
            servers = list(map(request.getfixturevalue, ["postgres", "own_redis"]))
            model = model_site(mode, lambda: production_settings(*servers))
            settings |= production_settings(*servers, like=model.environment["DATABASE_URL"])
        else:
            shutil.copytree(model_site(mode, dict).data, folder / "data")
        return Site(folder, **settings)

    return opened


@pytest.fixture
def site(shared_site):
    """The module's running site. A test that fails shows its log and leaves no job behind."""
    shared_site.log_file.write_text("")
    yield shared_site
    print(shared_site.log)
    shared_site.sql(f"UPDATE planning_planjob SET status = 'cancelled' WHERE {UNFINISHED}")
