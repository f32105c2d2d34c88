"""Times the import of 25,000 invented stations, from the bytes of the file to the commit.

python -m benchmarks.station_register [--only sqlite|postgresql]
"""

import io
import random
import tempfile
from pathlib import Path

from benchmarks.databases import on_each_database
from benchmarks.figures import show_seconds, timed
from sheets.export import to_csv, to_xlsx

ROWS = 25_000
TARGET_SECONDS = 15
HEADER = ["Station code", "Name", "Address", "Latitude", "Longitude", "Opens", "Closes"]


def register(seed: int) -> list[list[object]]:
    chance = random.Random(seed)
    return [
        [
            f"{number:06}",
            f"Città {chance.randrange(10**6)}",
            f"Via Roma {chance.randrange(200)}",
            round(chance.uniform(44, 46), 6),
            round(chance.uniform(8, 12), 6),
            f"{chance.randrange(5, 9):02}:30",
            "21:00",
        ]
        for number in range(ROWS)
    ]


def measure() -> None:
    from django.core.management import call_command

    from fleet.models import Depot

    Depot.objects.create(code="D", lat=45, lon=10)
    first = to_csv(HEADER, register(0))
    imports = [
        ("CSV, all new", first, "added"),
        ("The same CSV again", first, "unchanged"),
        ("XLSX, all changed", to_xlsx({"Stations": (HEADER, register(1))}), "changed"),
    ]
    with tempfile.TemporaryDirectory() as folder:
        for name, content, outcome in imports:
            file, said = Path(folder, "register"), io.StringIO()
            file.write_bytes(content)
            options = {"stdout": said, "stderr": said}
            seconds = timed(
                lambda f=file, o=options: call_command("import_table", "stations", str(f), **o)
            )
            assert f"{ROWS:,} {outcome}" in said.getvalue(), said.getvalue()
            show_seconds(name, seconds, TARGET_SECONDS)


if __name__ == "__main__":
    on_each_database(measure)
