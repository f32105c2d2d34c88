"""One `start`, for an office: on another address, in an awkward folder, on a disk that fills."""

import contextlib
import resource
import socket
import time

import psutil
import pytest

from config.network import can_listen
from tests.faults.conftest import WORKER_TIMEOUT
from tests.support.company import PASSWORD
from tests.support.installation import Visitor

pytestmark = pytest.mark.processes
HOST = "127.0.0.2"
AWKWARD = "50%20 off? #1; me@büro+x"


@pytest.fixture(scope="module")
def shared_site(tmp_path_factory, open_site):
    if not can_listen(HOST):
        pytest.skip(f"{HOST} is not a loopback address here")
    folder = tmp_path_factory.mktemp("office") / AWKWARD
    with open_site("default", folder=folder) as site:
        site.url = f"http://{HOST}:{site.port}"
        site.spawn("start", "--host", HOST, "--port", site.port)
        site.wait_for_log("never on the internet")
        site.greeting = site.log
        yield site


def test_colleagues_sign_in_at_the_address_that_is_printed_and_no_other(site):
    assert f"Tankroute is ready at {site.url}/" in site.greeting
    colleague = Visitor(site.url)
    colleague.session.headers["Origin"] = site.url
    colleague.get("/accounts/login/")
    answer = colleague.post("/accounts/login/", {"username": "user1", "password": PASSWORD})
    assert (answer.status_code, "/login/" in answer.url) == (200, False)
    refusal = colleague.get("/plans/", headers={"Host": "elsewhere.example"})
    assert (refusal.status_code, "Not at this address" in refusal.text) == (400, True)
    with socket.socket() as probe:
        assert probe.connect_ex(("127.0.0.1", site.port)) != 0


def test_the_broker_works_inside_the_data_folder_whatever_its_name(site):
    assert site.ended(site.submit("Small", method="two-phase")).status == "done"
    assert site.user.get("/readyz").json()["broker"] == "ok"
    around = site.folder.parent
    assert list(around.iterdir()) == [site.folder]
    assert list(around.rglob("broker.sqlite3")) == [site.data / "broker.sqlite3"]


@contextlib.contextmanager
def no_room(supervisor):
    """The system refuses these processes every write to a file, the log and the broker's too."""
    processes = [supervisor, *psutil.Process(supervisor.pid).children(recursive=True)]
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    for process in processes:
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (0, usual[1]))
    try:
        yield
    finally:
        for process in processes:
            resource.prlimit(process.pid, resource.RLIMIT_FSIZE, usual)


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="only Linux limits other processes")
def test_a_plan_that_is_finished_on_a_full_disk_is_saved_once_there_is_room(site):
    job = site.submit("Large")
    worker = site.searching(job).process_id
    with no_room(site.processes[0]):
        site.sql(f"UPDATE planning_planjob SET stop_request = 'keep' WHERE id = {job}")
        assert site.user.get("/readyz").json()["disk"] == "full"
        until = time.monotonic() + WORKER_TIMEOUT + 1
        while time.monotonic() < until:
            page = site.user.get(f"/jobs/{job}/")
            assert (page.status_code, "disk is full" in page.text) == (200, True)
            time.sleep(1)
        assert "No worker is alive" not in site.user.get("/jobs/").text
        assert (site.job(job).status, site.job(job).plans) == ("running", 0)

    ended = site.ended(job)
    assert (ended.status, ended.attempts, ended.plans, ended.process_id) == ("done", 1, 1, worker)
    assert site.user.get("/readyz").json()["disk"] == "ok"
    assert "disk is full" not in site.user.get(f"/jobs/{job}/").text
    assert site.ended(site.submit("Small", method="two-phase")).status == "done"
