import sys
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.db import DatabaseError

from imports import cli
from imports.importers import IMPORTERS
from imports.importers.base import NotImportedError
from imports.importers.names import product_names


class Command(BaseCommand):
    help = cli.DESCRIPTION

    def add_arguments(self, parser: CommandParser) -> None:
        cli.add_arguments(parser)

    def handle(self, *args: Any, **given: Any) -> None:
        try:
            if given["parse_only"]:
                status = cli.print_rows(given, self.stdout, self.stderr)
            else:
                status = self.import_rows(given)
        except DatabaseError as error:
            self.stderr.write(
                f"error: Nothing was imported, as the database failed: {error}. "
                "If it is new, run `tankroute migrate` first."
            )
            status = 1
        if status:
            sys.exit(status)

    def import_rows(self, given: dict[str, Any]) -> int:
        parsed = cli.parse_file(given, product_names())
        importer = IMPORTERS[given["kind"]](None, given["depot"], given["date"])
        preview, failure = importer.preview, None
        try:
            if given["dry_run"]:
                importer.review(parsed)
            else:
                importer.apply(parsed, given["skip_bad_rows"])
        except NotImportedError as error:
            failure = error
        cli.report(self.stderr, parsed, preview.stops, preview.refusals, preview.warnings)
        if failure:
            remedy = " (--skip-bad-rows)" if preview.refusals and not preview.stops else ""
            self.stderr.write(f"Nothing was imported. {failure}{remedy}")
            return cli.REFUSED
        verb = "Would import" if given["dry_run"] else "Imported"
        self.stdout.write(f"{verb} {given['kind']}: {preview.summary()}.")
        blocked = preview.stops or (preview.refusals and not given["skip_bad_rows"])
        return cli.REFUSED if blocked else 0
