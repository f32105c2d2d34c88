from pathlib import Path

from config.backups import restore
from config.management.file_command import FileCommand


class Command(FileCommand):
    help = "Fill an empty database from a backup, wholly or not at all."

    def handle_file(self, file: Path) -> str:
        restore(file)
        return f"Restored {file}. If an earlier release made it, run `tankroute migrate` next."
