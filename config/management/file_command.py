import sqlite3
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import Error as DatabaseError

from config.backups import BackupError


class FileCommand(BaseCommand):
    """A command that takes one backup file, and says in a line why it did nothing."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> str:
        try:
            return self.handle_file(file)
        except BackupError as error:
            cause = str(error)
        except OSError as error:
            cause = f"{file}: {error.strerror}."
        except (DatabaseError, sqlite3.Error) as error:
            cause = f"The database says: {error}"
        raise CommandError(cause, returncode=2)

    def handle_file(self, file: Path) -> str:
        raise NotImplementedError
