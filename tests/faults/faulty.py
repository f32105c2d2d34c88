"""The `tankroute` command with a fault put into it. The first argument names the fault."""

import ctypes
import os
import resource
import signal
import sys

import django

from config.cli import main


def crash_in_native_code():
    from planning import solver

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    solver.warm_up = lambda method: ctypes.string_at(0)


def hang_in_native_code():
    """As badly as can be: the call keeps the interpreter's lock, so no other thread runs."""
    from planning import solver

    solver.warm_up = lambda method: None
    solver.solve = lambda *arguments, **options: ctypes.PyDLL(None).sleep(3600)


def freeze_while_storing():
    """After the plan and its trips are written, and before their stops are."""
    from planning.models import Stop

    create = Stop.objects.bulk_create

    def freeze_then_create(rows):
        print("Frozen half-way.", flush=True)
        signal.raise_signal(signal.SIGSTOP)
        return create(rows)

    Stop.objects.bulk_create = freeze_then_create


def die_while_migrating():
    """After a migration's tables are made, and before it is recorded."""
    from django.db.migrations.recorder import MigrationRecorder

    record = MigrationRecorder.record_applied

    def die_or_record(self, app, name):
        if app == "orders":
            signal.raise_signal(signal.SIGKILL)
        record(self, app, name)

    MigrationRecorder.record_applied = die_or_record


def faulty(fault):
    return sys.executable, __file__, fault.__name__


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    django.setup()
    globals()[sys.argv.pop(1)]()
    main()
