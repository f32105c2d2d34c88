"""Finds the tank that a sheet or a gauge means, though it writes `01` or `T1` for `1`."""

import re
from collections import defaultdict
from collections.abc import Iterable

from fleet.models import Station
from imports.importers.names import RowError, code_key
from sheets.errors import quoted, some_of
from sheets.grid import plain_text
from stock.models import Tank

NUMBERED = re.compile(r"(?:t|tk|tank|tanque|cuve|no|nr)?[ .#-]*0*(\d+)(?:\.0)?")


def tank_key(code: str) -> str:
    key = plain_text(code)
    return found[1] if (found := NUMBERED.fullmatch(key)) else key


class TankFinder:
    def __init__(self, tanks: Iterable[Tank]) -> None:
        self.by_station: dict[int, list[Tank]] = defaultdict(list)
        for tank in tanks:
            self.by_station[tank.station_id].append(tank)

    def get(self, station: Station, code: str) -> Tank | None:
        """Raise RowError where it could be either of two."""
        key = tank_key(code)
        alike = [tank for tank in self.by_station.get(station.pk, ()) if tank_key(tank.code) == key]
        if len(alike) > 1:
            exact = [tank for tank in alike if code_key(tank.code) == code_key(code)]
            in_use = [tank for tank in alike if not tank.retired]
            alike = in_use if len(in_use) == 1 and not exact else exact or alike
        if len(alike) > 1:
            codes = " or ".join(tank.code for tank in alike)
            raise RowError(f"At {station.label}, {quoted(code)} could be tank {codes}.")
        return alike[0] if alike else None

    def find(self, station: Station, code: str) -> Tank:
        if tank := self.get(station, code):
            return tank
        codes = [tank.code for tank in self.by_station.get(station.pk, ()) if not tank.retired]
        others = f"Its tanks are {some_of(codes)}." if codes else "Add its tanks first."
        raise RowError(f"{station.label} has no tank {quoted(code)}. {others}")
