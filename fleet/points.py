"""A place on the map as one whole number, true to about 10 cm."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Point = tuple[float, float]  # latitude, longitude
Keys = NDArray[np.int64]
NOWHERE = -1


def point_key(lat: float | None, lon: float | None) -> int:
    if lat is None or lon is None:
        return NOWHERE
    return round((lat + 90) * 1e6) << 32 | round((lon + 180) * 1e6)


def point_keys(points: Iterable[tuple[float | None, float | None]]) -> Keys:
    return np.array([point_key(*point) for point in points], dtype=np.int64)


def point_of(key: int) -> Point:
    return (key >> 32) / 1e6 - 90, (key & 0xFFFFFFFF) / 1e6 - 180


def places_in(keys: Keys, wanted: Keys) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """Return where each wanted key is in the sorted `keys`, and whether it is there at all."""
    places = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    return places, keys[places] == wanted
