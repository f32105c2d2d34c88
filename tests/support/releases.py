"""Opens a release's database in place of the test database, on SQLite or on PostgreSQL."""

import gzip
import shutil
import sqlite3
from contextlib import closing, contextmanager

import pytest
from django.apps import apps
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from tests.support.make_release_data import RELEASES

VERSIONS = [file.stem for file in sorted(RELEASES.glob("*.json"))]
_originals = {}  # migrating takes seconds, so each database is made once and tests get copies


@contextmanager
def as_released(name, request):
    """The database as its release left it. The test must use `transactional_db`."""
    with _opened(_copy_of(_released(name, request), request)):
        yield


@contextmanager
def upgraded(name, request):
    """The same after `migrate`."""
    if (name, "upgraded") not in _originals:
        database = _copy_of(_released(name, request), request)
        with _opened(database):
            call_command("migrate", verbosity=0)
        _originals[name, "upgraded"] = database
    with _opened(_copy_of(_originals[name, "upgraded"], request)):
        yield


def _released(name, request):
    if (name, "released") not in _originals:
        database = file = _new_file(request)
        file.write_bytes(gzip.decompress((RELEASES / f"{name}.sqlite3.gz").read_bytes()))
        if connection.vendor == "postgresql":
            database = _copy_of("template1", request)
            with _opened(database):
                _copy_to_postgres(file)
        _originals[name, "released"] = database
    return _originals[name, "released"]


def _new_file(request):
    return request.getfixturevalue("tmp_path_factory").mktemp("release") / "released.sqlite3"


def _copy_of(database, request):
    if connection.vendor == "postgresql":
        return request.getfixturevalue("postgres").new_database(like=database).rpartition("/")[2]
    return shutil.copy(database, _new_file(request))


@contextmanager
def _opened(database):
    with pytest.MonkeyPatch.context() as patch:
        _forget_database()
        patch.setitem(connection.settings_dict, "NAME", str(database))
        try:
            yield
        finally:
            _forget_database()


def _forget_database():
    connection.close()
    apps.get_model("contenttypes.ContentType").objects.clear_cache()


def _copy_to_postgres(file):
    """Make the tables that the release had, and give them its rows."""
    with closing(sqlite3.connect(file)) as source:
        applied = source.execute("SELECT app, name FROM django_migrations ORDER BY id")
        state = MigrationExecutor(connection).migrate(list(dict(applied).items()))
        models = [
            model
            for model in state.apps.get_models(include_auto_created=True)
            if not model._meta.proxy
        ]
        with transaction.atomic(), connection.cursor() as cursor:
            for model in models:
                rows = source.execute(f"SELECT * FROM {model._meta.db_table}")
                columns = [f'"{column[0]}"' for column in rows.description]
                cursor.executemany(
                    f"INSERT INTO {model._meta.db_table} ({', '.join(columns)}) "
                    f"VALUES ({', '.join(['%s'] * len(columns))})",
                    # As text, which PostgreSQL takes for a number and for a boolean alike.
                    [[str(cell) if type(cell) is int else cell for cell in row] for row in rows],
                )
            for statement in connection.ops.sequence_reset_sql(no_style(), models):
                cursor.execute(statement)
