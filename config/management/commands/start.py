import contextlib
import socket
import time
from argparse import ArgumentParser
from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.db import Error as DatabaseError
from django.db import connections
from filelock import FileLock, Timeout

from accounts.first_administrator import new_link
from config.announcements import ready_lines
from config.network import DEFAULT_HOST, THIS_MACHINE, HostError, Reach, can_listen, reach_of
from config.supervisor import Child, interrupt_on_stop_signals, stop_all, supervise
from planning.jobs import queue
from planning.jobs.broker import broker_answers
from planning.jobs.compiling import Compiler
from planning.jobs.outages import is_disk_full
from planning.jobs.worker import worker_name
from reports.management.commands.demo import add_history_option

WEB_START_SECONDS = 120


class Command(BaseCommand):
    help = "Migrate, then run the web server and a worker until Ctrl-C."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="load the demo data and accounts")
        parser.add_argument(
            "--host",
            default=DEFAULT_HOST,
            help="an address or name of this machine, or 0.0.0.0 for all: serves the office "
            "network over plain HTTP",
        )
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--workers", type=int, default=1, help="jobs to run at once")
        add_history_option(parser)

    def handle(self, *args: Any, demo: bool, port: int, workers: int, **options: Any) -> None:
        if workers < 1:
            raise CommandError("--workers must be 1 or more.", returncode=2)
        reach = require_reach(options["host"], port)
        interrupt_on_stop_signals()
        children: list[Child] = []
        with data_folder_to_itself():
            try:
                first_link = self.prepare_data(demo)
                prepare_broker()
                web = start_web(reach, port)
                children.append(web)
                children.extend(Child("worker") for _ in range(workers))
                wait_for_web(web, reach, port)
                has_demo = (settings.DATA_DIR / "demo-passwords.json").exists()
                self.say("\n".join(ready_lines(reach, port, first_link, has_demo)))
                if demo and options["history_days"] > 0:
                    self.plan_history(options["history_days"], children)
                supervise(children, self.on_death, until=lambda: False)
            except KeyboardInterrupt:
                self.say("Stopping.")
            finally:
                stop_all(children)

    def plan_history(self, days: int, children: list[Child]) -> None:
        """In the background, and after the compile that the workers are waiting for too."""
        self.say("Planning the demo's history in the background.")
        compiler = Compiler()
        try:
            compiler.start()
            supervise(children, self.on_death, until=lambda: not compiler.is_running)
        finally:
            compiler.stop()
        history = "demo", "--history-only", "--history-days", str(days)
        children.append(Child(*history, keep_running=False))

    def on_death(self, child: Child) -> None:
        role, process = child.arguments[0], child.process
        self.say(f"The {role} process ended ({process.exit_status}); restarting it.")
        with contextlib.suppress(DatabaseError):  # then a sweep will find its job
            queue.bury(worker_name(process.process_id))
        connections.close_all()

    def prepare_data(self, demo: bool) -> str:
        """Return the path of the first administrator's link, or "" where there are users."""
        if not settings.PRODUCTION:
            self.say(f"Data is kept in {settings.DATA_DIR}")
        try:
            call_command("migrate", interactive=False, verbosity=0)
            if demo:
                call_command("demo", history_days=0, stdout=self.stdout)
            return new_link()
        except Exception as error:
            if is_disk_full(error):
                raise CommandError(
                    f"The database's disk is full, or failing. Make room and start again. ({error})"
                ) from error
            raise
        finally:
            connections.close_all()

    def say(self, line: str) -> None:
        self.stdout.write(line)
        self.stdout.flush()


@contextlib.contextmanager
def data_folder_to_itself() -> Iterator[None]:
    with contextlib.ExitStack() as held:
        try:
            if not settings.PRODUCTION:
                held.enter_context(FileLock(settings.DATA_DIR / "start.lock", blocking=False))
        except Timeout:
            raise CommandError(
                f"Tankroute is running already on the data in {settings.DATA_DIR}. "
                "Stop it first, or set TANKROUTE_DATA_DIR to another folder.",
                returncode=2,
            ) from None
        yield


def prepare_broker() -> None:
    """Make its tables before the children can race to. A damaged file holds nothing of value."""
    if not settings.REDIS_URL and not broker_answers():
        with contextlib.suppress(OSError):
            settings.BROKER_FILE.write_bytes(b"")  # Windows cannot delete a file that is open
        broker_answers()


def require_reach(host: str, port: int) -> Reach:
    if not 1 <= port <= 65535:
        raise CommandError("--port must be from 1 to 65535.", returncode=2)
    try:
        reach = reach_of(host)
    except HostError as error:
        raise CommandError(f"--host: {error}", returncode=2) from None
    if not all(can_listen(address, port) for address in reach.addresses):
        raise CommandError(
            f"Port {port} is in use or not allowed. Choose another with --port.", returncode=2
        )
    return reach


def start_web(reach: Reach, port: int) -> Child:
    place = "--host", ",".join(reach.addresses), "--port", str(port)
    hosts = ",".join([*settings.ALLOWED_HOSTS, *reach.hosts])
    return Child("web", *place, "--processes", "1", variables={"ALLOWED_HOSTS": hosts})


def wait_for_web(web: Child, reach: Reach, port: int) -> None:
    address = reach.addresses[0]
    while web.process.exit_status is None and time.monotonic() - web.started < WEB_START_SECONDS:
        try:
            socket.create_connection((THIS_MACHINE.get(address, address), port), timeout=1).close()
        except OSError:
            time.sleep(0.1)
        else:
            return
    raise CommandError("The web server did not start; its messages are above.")
