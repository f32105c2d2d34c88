"""Keeps a driver's dips as readings."""

from collections.abc import Collection, Sequence

from django.db.models import QuerySet

from deliveries.phone.tanks import Dip
from stock.models import Reading, Source, Tank
from stock.recording import NewReading, record_readings
from stock.refreshing import refresh_without_waiting


def tanks_at(station: int) -> Collection[int]:
    return list(Tank.objects.filter(station=station).values_list("pk", flat=True))


def replace_dips(old: Sequence[Dip], new: Sequence[Dip]) -> None:
    """Touch only what differs, so that a dispatcher's word on the rest stands."""
    tanks = Tank.objects.filter(retired=False).in_bulk({dip.tank for dip in (*old, *new)})
    was, wanted = (
        {(dip.tank, dip.is_after): dip for dip in dips if dip.tank in tanks} for dips in (old, new)
    )
    gone = [dip for key, dip in was.items() if key not in wanted]
    moved = [
        (was[key], dip)
        for key, dip in wanted.items()
        if key in was and was[key].taken_at != dip.taken_at
    ]
    for dip in gone:
        _reading_of(dip).delete()
    # In this sequence, so that neither of a tank's two dips is moved onto the other.
    for dip, to in sorted(moved, key=lambda m: m[0].is_after != (m[1].taken_at > m[0].taken_at)):
        if Reading.objects.filter(tank=dip.tank, taken_at=to.taken_at).exists():
            _reading_of(dip).delete()
        else:
            _reading_of(dip).update(taken_at=to.taken_at)
    read = [
        NewReading(tanks[dip.tank], dip.taken_at, dip.litres)
        for key, dip in wanted.items()
        if key not in was or was[key].litres != dip.litres
    ]
    record_readings(read, Source.DRIVER, None)
    if gone or moved:
        refresh_without_waiting({tank.station_id for tank in tanks.values()})


def _reading_of(dip: Dip) -> QuerySet[Reading]:
    return Reading.objects.filter(tank=dip.tank, taken_at=dip.taken_at, source=Source.DRIVER)
