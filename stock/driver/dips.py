"""Keeps a driver's dips as readings."""

from collections.abc import Collection, Sequence

from deliveries.phone.tanks import Dip
from stock.models import Source, Tank
from stock.recording import NewReading, Retimed, record_readings, retime_dips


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
    # In this sequence, so that neither of a tank's two dips is moved onto the other.
    moved.sort(key=lambda m: m[0].is_after != (m[1].taken_at > m[0].taken_at))
    retime_dips(
        [
            *(Retimed(tanks[dip.tank], dip.taken_at, None) for dip in gone),
            *(Retimed(tanks[dip.tank], dip.taken_at, to.taken_at) for dip, to in moved),
        ]
    )
    read = [
        NewReading(tanks[dip.tank], dip.taken_at, dip.litres)
        for key, dip in wanted.items()
        if key not in was or was[key].litres != dip.litres
    ]
    record_readings(read, Source.DRIVER, None)
