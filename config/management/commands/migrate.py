from typing import Any

from django.core.management import CommandError
from django.core.management.commands import migrate
from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db import Error as DatabaseError
from django.db.migrations.executor import MigrationExecutor

from portal.upgrades import after_migrating


class Command(migrate.Command):
    """Django's command in one transaction.

    On its own it records a migration after committing it. Killed in between, it would leave a
    database that no later run could migrate.
    """

    help = "Create or upgrade the database, wholly or not at all."

    def handle(self, *args: Any, **options: Any) -> None:
        self.connection = connections[options["database"]]
        try:
            self.connection.ensure_connection()
        except DatabaseError as error:
            raise CommandError(f"The database cannot be opened: {error}") from error
        # SQLite's foreign key checks can be turned off only outside a transaction.
        with self.connection.constraint_checks_disabled(), transaction.atomic(options["database"]):
            super().handle(*args, **options)
        if not (options["plan"] or options["check_unapplied"]) and self._is_up_to_date():
            for step in after_migrating:
                step()

    def _is_up_to_date(self) -> bool:
        executor = MigrationExecutor(self.connection)
        is_wanted = self.connection.alias == DEFAULT_DB_ALIAS
        return is_wanted and not executor.migration_plan(executor.loader.graph.leaf_nodes())

    def migration_progress_callback(self, action: str, *args: Any, **kwargs: Any) -> None:
        if action.endswith("apply_success") and self.connection.vendor == "postgresql":
            # PostgreSQL will not alter a table whose deferred checks are still to run.
            self.connection.check_constraints()
        super().migration_progress_callback(action, *args, **kwargs)
