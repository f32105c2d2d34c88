"""The two ways to run, as real processes."""

import os
import signal
import socket
import subprocess

import pytest
import yaml

from planning.solver import MAX_CORES
from tests.support.environment import is_listening, wait_until
from tests.support.installation import QUICK_DEMO, ROOT, Installation

pytestmark = pytest.mark.processes


def descendants(pid):
    found = subprocess.run(["pgrep", "-P", str(pid)], capture_output=True, text=True).stdout
    children = [int(child) for child in found.split()]
    return children + [each for child in children for each in descendants(child)]


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")


def plan_the_papers_day(installation):
    visitor = installation.sign_in("dispatcher")
    page = visitor.wait_for_end(visitor.submit_job(["Saraburi"], method="two-phase"))
    for figure in ("k1, k2, k3", "5,055.00", "3,283.7 km"):
        assert figure in page.text
    return visitor, page.url.removeprefix(installation.url)


def test_default_mode_plans_stops_on_ctrl_c_and_keeps_its_data(default_mode):
    supervisor = default_mode.serve("start", "--demo", *QUICK_DEMO)
    visitor, plan_path = plan_the_papers_day(default_mode)
    assert "URLconf" not in visitor.get("/no-such-page/").text  # DEBUG is off
    assert (default_mode.data / "secret-key").stat().st_mode & 0o077 == 0
    processes = descendants(supervisor.pid)
    assert len(processes) >= 2

    supervisor.send_signal(signal.SIGINT)
    assert supervisor.wait(60) == 0
    assert not any(map(is_running, processes))
    assert "Traceback" not in default_mode.log

    supervisor = default_mode.serve("start", "--demo", *QUICK_DEMO)
    assert "3,283.7 km" in visitor.get(plan_path).text  # the same data, and the same session
    assert default_mode.log.count(default_mode.password("dispatcher")) == 2

    processes = descendants(supervisor.pid)
    os.kill(supervisor.pid, signal.SIGKILL)
    wait_until(lambda: not any(map(is_running, processes)), "the orphans to end")
    # A process shows as ended a moment before its last thread lets go of its sockets.
    wait_until(lambda: not is_listening(default_mode.port), "the port to be free", seconds=5)


@pytest.mark.services
def test_the_compose_files_commands_plan_on_postgresql_and_redis(production_mode):
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    migrate, web, worker = (services[name]["command"][1:] for name in ("migrate", "web", "worker"))
    worker_check = services["worker"]["healthcheck"]["test"][2:]
    production_mode.run(*migrate)
    production_mode.run("demo", *QUICK_DEMO)
    assert production_mode.run(*worker_check, check=False).returncode == 1

    production_mode.spawn(*worker)
    production_mode.serve(*web, "--host", "127.0.0.1")
    visitor, _ = plan_the_papers_day(production_mode)

    production_mode.run(*worker_check)
    assert visitor.get("/healthz").json() == {"status": "ok"}
    assert not list(production_mode.data.glob("*.sqlite3"))


def test_a_port_in_use_is_named(default_mode):
    with socket.create_server(("127.0.0.1", default_mode.port)):
        done = default_mode.run("start", "--port", default_mode.port, check=False)
    assert done.returncode == 2
    assert f"Port {default_mode.port} is in use" in done.stderr


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"TANKROUTE_TIME_ZONE": "Mars/Base"}, "TANKROUTE_TIME_ZONE"),
        ({"TANKROUTE_CURRENCY": "euros"}, "TANKROUTE_CURRENCY"),
        ({"TANKROUTE_KMH": "fast"}, "TANKROUTE_KMH"),
        ({"TANKROUTE_DETOUR": "0"}, "TANKROUTE_DETOUR"),
        ({"TANKROUTE_WORKER_CORES": "0"}, f"'0'; use a whole number from 1 to {MAX_CORES}."),
        ({"TANKROUTE_DATA_DIR": "/dev/null/data"}, "TANKROUTE_DATA_DIR"),
        ({"DATABASE_URL": "postgres://127.0.0.1:1/none"}, "REDIS_URL"),
    ],
)
def test_a_bad_setting_is_named_in_one_line(tmp_path, settings, cause):
    done = Installation(tmp_path, **settings).run("migrate", check=False)
    assert done.returncode == 2
    assert cause in done.stderr
    assert len(done.stderr.splitlines()) == 1


def test_solve_needs_no_data_folder(default_mode):
    case = ROOT / "tests" / "data" / "cases" / "thailand-05.json"
    assert '"km": 973.0' in default_mode.run("solve", case, "--method", "two-phase").stdout
    assert not default_mode.data.exists()
