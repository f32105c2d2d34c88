from pathlib import Path

from config.backups import back_up
from config.management.file_command import FileCommand


class Command(FileCommand):
    help = "Copy the whole database to a new file. Safe while Tankroute runs."

    def handle_file(self, file: Path) -> str:
        back_up(file)
        return f"Backed up to {file} ({file.stat().st_size:,} bytes)."
