"""Readings as a table that imports back unchanged."""

import datetime
from collections.abc import Sequence
from functools import cache

from django.db.models import QuerySet

from portal import company
from sheets.errors import SheetError
from sheets.export import Rows
from stock.models import Flag, Reading, Ruling
from stock.sheets.readings import Readings

HEADER = ("station", "tank", "time", "litres")


def readings_table(readings: QuerySet[Reading]) -> tuple[Sequence[str], Rows]:
    """Raise SheetError where there are more than an import takes."""
    if readings.order_by()[Readings.most_rows :].exists():
        raise SheetError(
            f"One file holds at most {Readings.most_rows:,} readings. "
            "Choose fewer days or tanks, below the list of readings."
        )
    zone, marks = company.time_zone(), dict([*Flag.choices, *Ruling.choices])

    @cache
    def time_cell(taken_at: datetime.datetime) -> datetime.datetime | str:
        """Only its offset tells which is meant of the hour that comes twice."""
        shown = taken_at.astimezone(zone)
        comes_twice = shown.replace(fold=0).utcoffset() != shown.replace(fold=1).utcoffset()
        return shown.isoformat() if comes_twice else shown

    rows = readings.order_by("tank__station__code", "tank_id", "taken_at").values_list(
        "tank__station__code", "tank__code", "taken_at", "litres", "flag", "ruling"
    )
    return (*HEADER, "remark"), (
        (station, tank, time_cell(taken_at), litres, marks.get(ruling or flag))
        for station, tank, taken_at, litres, flag, ruling in rows.iterator()
    )
