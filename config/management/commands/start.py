import contextlib
import signal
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

from accounts.models import User
from config.supervisor import Child, stop_all, supervise
from planning.jobs import queue
from planning.jobs.broker import broker_answers
from planning.jobs.compiling import Compiler
from planning.jobs.worker import worker_name
from planning.management.commands.demo import add_history_option

HOST = "127.0.0.1"
WEB_START_SECONDS = 120


class Command(BaseCommand):
    help = "Migrate, then run the web server and a worker until Ctrl-C."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="load the demo data and accounts")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--workers", type=int, default=1, help="jobs to run at once")
        add_history_option(parser)

    def handle(self, *args: Any, demo: bool, port: int, workers: int, **options: Any) -> None:
        if workers < 1:
            raise CommandError("--workers must be 1 or more.", returncode=2)
        require_free_port(port)
        for name in (signal.SIGINT, signal.SIGTERM):
            signal.signal(name, signal.default_int_handler)
        children: list[Child] = []
        with data_folder_to_itself():
            try:
                self.prepare_data(demo)
                prepare_broker()
                web = Child("web", "--host", HOST, "--port", str(port), "--processes", "1")
                children.append(web)
                children.extend(Child("worker") for _ in range(workers))
                wait_for_web(web, port)
                self.say(f"Tankroute is ready at http://{HOST}:{port}/ (Ctrl-C stops it)")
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
        self.say(f"The {role} process ended ({process.returncode}); restarting it.")
        with contextlib.suppress(DatabaseError):  # then a sweep will find its job
            queue.bury(worker_name(process.pid))
        connections.close_all()

    def prepare_data(self, demo: bool) -> None:
        if not settings.PRODUCTION:
            self.say(f"Data is kept in {settings.DATA_DIR}")
        call_command("migrate", interactive=False, verbosity=0)
        if demo:
            call_command("demo", history_days=0, stdout=self.stdout)
        elif not User.objects.exists():
            self.say("There are no accounts yet: add one with `tankroute createsuperuser`.")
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
        settings.BROKER_FILE.unlink(missing_ok=True)
        broker_answers()


def require_free_port(port: int) -> None:
    if not 1 <= port <= 65535:
        raise CommandError("--port must be from 1 to 65535.", returncode=2)
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        raise CommandError(
            f"Port {port} is in use or not allowed. Choose another with --port.", returncode=2
        ) from error


def wait_for_web(web: Child, port: int) -> None:
    while web.process.poll() is None and time.monotonic() - web.started < WEB_START_SECONDS:
        try:
            socket.create_connection((HOST, port), timeout=1).close()
        except OSError:
            time.sleep(0.1)
        else:
            return
    raise CommandError("The web server did not start; its messages are above.")
