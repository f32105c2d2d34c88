import signal
import socket
import time
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.db import connections

from accounts.models import User
from config.supervisor import Child, stop_all, supervise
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
        try:
            self.prepare_data(demo)
            children.append(Child("web", "--host", HOST, "--port", str(port), "--processes", "1"))
            children.extend(Child("worker") for _ in range(workers))
            wait_for_web(children[0], port)
            if demo and (days := options["history_days"]) > 0:
                # In the background, because a first start has the optimiser to compile.
                history = "demo", "--history-only", "--history-days", str(days)
                children.append(Child(*history, keep_running=False))
                self.say("Planning the demo's history in the background.")
            self.say(f"Tankroute is ready at http://{HOST}:{port}/ (Ctrl-C stops it)")
            supervise(children, self.say)
        except KeyboardInterrupt:
            self.say("Stopping.")
        finally:
            stop_all(children)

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
