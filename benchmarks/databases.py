"""Runs a measurement on a new, migrated database of each kind."""

import argparse
import multiprocessing
import os
import secrets
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, closing

from benchmarks import figures
from config.garbage import collect_less_often
from tests.support.environment import is_product_setting
from tests.support.services import Postgres

DATABASES = ("sqlite", "postgresql")


def on_each_database(measure: Callable[[], None], may_keep: bool = False) -> None:
    """Take the databases from the command line, and exit with 1 if a target is missed."""
    parser = argparse.ArgumentParser()
    parser.add_argument("--only", choices=DATABASES)
    if may_keep:
        parser.add_argument(
            "--folder", help="keeps the SQLite database, and uses it if it is there"
        )
    given = vars(parser.parse_args())
    only = given["only"]
    failed = False
    for database in [only] if only else DATABASES:
        with ExitStack() as stack:
            settings = {"TANKROUTE_DATA_DIR": stack.enter_context(tempfile.TemporaryDirectory())}
            if database == "sqlite" and given.get("folder"):
                settings["TANKROUTE_DATA_DIR"] = given["folder"]
            if database == "postgresql":
                server = stack.enter_context(closing(Postgres(durable=True)))
                settings |= {
                    "DATABASE_URL": server.new_database(),
                    "REDIS_URL": "memory://",  # no job is sent
                    "SECRET_KEY": secrets.token_hex(32),
                    "TANKROUTE_HTTPS": "false",
                }
            # Django is set up once in a process, so each database gets its own.
            process = multiprocessing.Process(target=measure_with, args=(settings, measure))
            process.start()
            process.join()
            failed |= process.exitcode != 0
    sys.exit(failed)


def measure_with(settings: dict[str, str], measure: Callable[[], None]) -> None:
    import django
    from django.core.management import call_command
    from django.db import connection

    for name in filter(is_product_setting, list(os.environ)):
        del os.environ[name]
    os.environ.update(settings, DJANGO_SETTINGS_MODULE="config.settings", no_proxy="127.0.0.1")
    collect_less_often()  # as the web server does
    django.setup()
    call_command("migrate", verbosity=0)
    print(connection.display_name, flush=True)
    measure()
    sys.exit(bool(figures.missed))
