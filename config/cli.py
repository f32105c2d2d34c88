"""The `tankroute` command: Django's management commands, and those that need no Django."""

import os
import sys

from config.garbage import collect_less_often

SERVERS = ("start", "web", "worker")
USAGE = """\
usage: tankroute COMMAND [options]

  start                run the portal and a worker until Ctrl-C
  solve                plan one problem file, with no database
  propose              add a day's orders to a stock file's problem, with no database
  forecast             print the forecast of each tank in a stock file
  schema               print the JSON Schema of a problem, plan or stock file
  import_table         import a spreadsheet, or only show how it is read
  build_map            build an OpenStreetMap extract, for roads for tankers
  web                  run the web server alone
  worker               run one worker alone
  demo                 load the demo data and accounts
  migrate              create or upgrade the database
  backup               copy the database to a file
  restore              fill an empty database from a backup
  prune                clear away old drafts and failed jobs
  createsuperuser      add an administrator
  first_administrator  print a one-time link that makes the first administrator

`tankroute COMMAND --help` describes a command; `tankroute help --commands` lists them all."""


def main() -> None:
    collect_less_often()
    arguments = sys.argv[1:]
    if arguments in ([], ["-h"], ["--help"]):
        print(USAGE)
    elif arguments[0] == "solve":
        from planning.solver.cli import main as solve

        sys.exit(solve(arguments[1:]))
    elif arguments[0] in ("propose", "forecast"):
        from stock.cli import main as work_on_stock

        sys.exit(work_on_stock(arguments[0], arguments[1:]))
    elif arguments[0] == "schema":
        from tankroute.schemas.cli import main as print_schema

        sys.exit(print_schema(arguments[1:]))
    elif arguments[0] == "import_table" and {"--parse-only", "--help", "-h"} & set(arguments):
        from deliveries.drivers.sheet import Drivers
        from imports.cli import main as parse_table
        from imports.formats import register_format
        from stock.sheets.readings import Readings
        from stock.sheets.tanks import Tanks

        for kind in (Drivers(), Tanks(), Readings()):
            register_format(kind)  # with no Django, no app's `ready` does it
        sys.exit(parse_table(arguments[1:]))
    else:
        run_django_command(arguments)


def run_django_command(arguments: list[str]) -> None:
    from django.conf import settings
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    from planning.jobs.output import outlast_a_full_log
    from portal.processes import stop_with_parent

    if arguments[0] in SERVERS:
        outlast_a_full_log()
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    try:
        # Django would hide a settings error behind "Unknown command".
        settings.INSTALLED_APPS  # noqa: B018
    except ImproperlyConfigured as error:
        print(f"tankroute: {error}", file=sys.stderr)
        sys.exit(2)
    stop_with_parent()
    execute_from_command_line(["tankroute", *arguments])
