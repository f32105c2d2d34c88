import os
import sys
from argparse import ArgumentParser
from typing import Any

import waitress
from django.conf import settings
from django.core.management import BaseCommand

from config.supervisor import SUPERVISED, command_environment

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
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument(
            "--processes",
            type=int,
            default=2 if settings.PRODUCTION else 1,
            help="1 serves with Waitress, more with Gunicorn",
        )

    def handle(self, *args: Any, host: str, port: int, processes: int, **options: Any) -> None:
        if not os.environ.get(SUPERVISED):
            print(f"Serving on {host}:{port}.", flush=True)
        if processes > 1:
            gunicorn = [sys.executable, "-P", "-m", "gunicorn", "config.wsgi"]
            flags = [f"--bind={host}:{port}", f"--workers={processes}", *GUNICORN_FLAGS]
            os.execve(sys.executable, gunicorn + flags, command_environment())

        from config.wsgi import application

        waitress.serve(
            application,
            host=host,
            port=port,
            threads=THREADS,
            # Behind a proxy, Django has to see X-Forwarded-Proto and X-Forwarded-For.
            clear_untrusted_proxy_headers=not (settings.HTTPS or settings.PROXY_COUNT),
            connection_limit=400,  # each browser keeps up to six open
        )
