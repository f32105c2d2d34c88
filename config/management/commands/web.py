import contextlib
import os
import sys
from argparse import ArgumentParser
from importlib.util import find_spec
from typing import Any

import waitress
from django.conf import settings
from django.core.management import BaseCommand
from django.db import Error as DatabaseError
from django.db import connection

from config.lanes import Lanes
from config.network import DEFAULT_HOST, in_url
from config.supervisor import command_environment, interrupt_on_stop_signals
from portal.processes import is_child

THREADS = 8
GUNICORN_FLAGS = [
    "--preload",
    f"--threads={THREADS}",
    "--keep-alive=75",  # longer than a proxy's, or it would reuse a connection as it closes
    "--graceful-timeout=8",
    "--log-level=warning",
    "--no-control-socket",
]


class Command(BaseCommand):
    help = "Run the web server alone."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--host", default=DEFAULT_HOST, help="an address, or several with commas between"
        )
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument(
            "--processes",
            type=int,
            default=2 if settings.PRODUCTION else 1,
            help="1 serves with Waitress, more with Gunicorn where there is one",
        )

    def handle(self, *args: Any, host: str, port: int, processes: int, **options: Any) -> None:
        places = [f"{in_url(address)}:{port}" for address in host.split(",")]
        if not is_child():
            print(f"Serving on {' and '.join(places)}.", flush=True)
        if processes > 1:
            if hasattr(os, "fork") and find_spec("gunicorn"):
                become_gunicorn(places, processes)
            print("There is no Gunicorn here, so one process serves.", flush=True)
        interrupt_on_stop_signals()
        with contextlib.suppress(KeyboardInterrupt), contextlib.closing(connection):
            keep_sqlite_readable()
            serve_with_waitress(places)


def become_gunicorn(places: list[str], processes: int) -> None:
    gunicorn = [sys.executable, "-P", "-m", "gunicorn", "config.wsgi"]
    flags = [*(f"--bind={place}" for place in places), f"--workers={processes}", *GUNICORN_FLAGS]
    os.execve(sys.executable, gunicorn + flags, command_environment())


def keep_sqlite_readable() -> None:
    """Its index file goes with the last connection, and a full disk has no room for a new one."""
    if connection.vendor == "sqlite":
        with contextlib.suppress(DatabaseError):
            connection.introspection.table_names()


def serve_with_waitress(places: list[str]) -> None:
    from config.wsgi import application

    waitress.serve(
        application,
        listen=" ".join(places),
        _dispatcher=Lanes(THREADS),
        # Behind a proxy, Django has to see X-Forwarded-Proto and X-Forwarded-For.
        clear_untrusted_proxy_headers=not (settings.HTTPS or settings.PROXY_COUNT),
        outbuf_overflow=32_000_000,  # a longer answer needs a temporary file, so room on the disk
        connection_limit=400,  # each browser keeps up to six open
    )
