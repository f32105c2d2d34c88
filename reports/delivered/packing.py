"""How stops are stored. Times are real minutes from the date's midnight, and NaN is unknown.

To change a layout or `CAUSES`, empty the tables in a migration: `storing.catch_up` refills them.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[Any]

CAUSES = ("", "tank_full", "closed", "no_access", "other")  # a report's reason, by its stored code
# With the date, these name a stop in any plan.
IDENTITY = [("order", "<i8"), ("tanker", "<i4"), ("shift", "u1"), ("visit", "<u2")]
_STOP = [*IDENTITY, ("depot", "<i4"), ("station", "<i4"), ("due", "<i4"), ("due_at", "<f4")]

PLANNED = np.dtype(_STOP)
RECORDED = np.dtype(
    [
        *_STOP,  # `due` and `due_at` are of the plan that the driver was working from
        ("litres", "<i4"),
        ("cause", "u1"),
        ("began_at", "<f4"),
        ("reported_at", "<f4"),
        ("off_window", "<f4"),  # minutes past the window's closing, or below 0 before its opening
    ]
)
DURATIONS = np.dtype(
    [
        ("station", "<i4"),
        ("depot", "<i4"),
        ("since_dip", "<f4"),
        ("since_report", "<f4"),  # a drive and an unloading, with nothing else between
        ("planned_drive", "<f4"),
        ("return_drive", "<f4"),  # after a trip's last stop, so it is driving alone
        ("planned_return", "<f4"),
    ]
)


def pack(layout: np.dtype[Any], stops: Sequence[Mapping[str, Any]]) -> bytes:
    names = layout.names or ()
    return np.array([tuple(stop[name] for name in names) for stop in stops], layout).tobytes()


def unpack(layout: np.dtype[Any], rows: Sequence[tuple[str, bytes]]) -> tuple[Rows, Rows]:
    """Join rows of an ISO date and its packed stops. Return the stops, and each one's date."""
    packs = [packed for _, packed in rows]
    counts = np.fromiter(map(len, packs), int, len(packs)) // layout.itemsize
    dates = np.array([date for date, _ in rows], "datetime64[D]")
    return np.frombuffer(b"".join(packs), layout), np.repeat(dates, counts)
