"""Opens a release's database in place of the test database, on SQLite or on PostgreSQL."""

import gzip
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


@contextmanager
def as_released(name, request):
    """The database as its release left it. The test must use `transactional_db`."""
    file = request.getfixturevalue("tmp_path") / "released.sqlite3"
    file.write_bytes(gzip.decompress((RELEASES / f"{name}.sqlite3.gz").read_bytes()))
    on_postgres = connection.vendor == "postgresql"
    database = str(file)
    if on_postgres:
        database = request.getfixturevalue("postgres").new_database().rpartition("/")[2]
    with pytest.MonkeyPatch.context() as patch:
        _forget_database()
        patch.setitem(connection.settings_dict, "NAME", database)
        try:
            if on_postgres:
                _copy_to_postgres(file)
            yield
        finally:
            _forget_database()


@contextmanager
def upgraded(name, request):
    with as_released(name, request):
        call_command("migrate", verbosity=0)
        yield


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
