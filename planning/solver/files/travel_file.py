"""Reads a problem file's `travel` into full matrices."""

import contextlib
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from planning.solver.files.fields import Field, show
from planning.solver.model.limits import MAX_FIGURE, MAX_SITES
from planning.solver.model.problem import Depot, Station, Travel

EARTH_RADIUS_KM = 6371.0088
_PLAIN_CELLS = {int, float, type(None)}


def parse_travel(travel: Field, sites: Mapping[str, Depot | Station]) -> Travel:
    travel.record(("sites", "km", "minutes", "kmh", "detour"))
    kmh = travel.get("kmh", 50).number(0.001)
    detour = travel.get("detour", 1.3).number(0.001, 1000)
    listed = any(travel[key].given for key in ("sites", "km", "minutes"))
    ids = _site_order(travel["sites"], sites) if listed else list(sites)
    if travel["km"].given:
        km = _matrix(travel["km"], len(ids))
    else:
        km = _great_circles([sites[site] for site in ids])
        km *= detour
    minutes = _matrix(travel["minutes"], len(ids)) if travel["minutes"].given else km / kmh * 60
    no_road = np.isinf(km) | np.isinf(minutes)
    for matrix in (km, minutes):
        matrix[no_road] = np.inf
        np.fill_diagonal(matrix, 0.0)
    return Travel({site: i for i, site in enumerate(ids)}, km, minutes)


def _site_order(listed: Field, sites: Mapping[str, Depot | Station]) -> list[str]:
    ids: dict[str, None] = {}
    for entry in listed.entries(MAX_SITES):
        site = entry.reference(sites, "depot or station")
        if site in ids:
            entry.refuse(f"{show(site)} is listed twice")
        ids[site] = None
    for site in sites:
        if site not in ids:
            listed.refuse(f"does not list {show(site)}")
    return list(ids)


def _matrix(rows: Field, size: int) -> NDArray[np.float64]:
    if len(rows.sequence()) != size:
        rows.refuse(f"has {len(rows.value):,} rows, but travel.sites lists {size:,}")
    matrix = np.empty((size, size))
    for i, row in enumerate(rows.entries()):
        if len(row.sequence()) != size:
            row.refuse(f"has {len(row.value):,} entries, but travel.sites lists {size:,}")
        matrix[i] = _row(row)
    return matrix


def _row(row: Field) -> NDArray[np.float64]:
    """Convert a row at once where it is sound; otherwise cell by cell, to name the bad one."""
    if set(map(type, row.value)) <= _PLAIN_CELLS:
        with contextlib.suppress(OverflowError):
            cells = np.array(row.value, dtype=np.float64)  # null becomes NaN
            gaps = np.flatnonzero(~((cells >= 0) & (cells <= MAX_FIGURE)))
            if gaps.size == 0 or gaps.size == row.value.count(None):
                cells[gaps] = np.inf
                return cells
    return np.array([np.inf if cell.value is None else cell.number() for cell in row.entries()])


def _great_circles(sites: list[Depot | Station]) -> NDArray[np.float64]:
    lat = np.radians(np.array([site.lat for site in sites], dtype=np.float64))
    lon = np.radians(np.array([site.lon for site in sites], dtype=np.float64))
    cos_lat = np.cos(lat)
    km = np.empty((len(sites), len(sites)))
    for i in range(len(sites)):  # by rows, so that no second matrix is held
        haversine = np.sin((lat - lat[i]) / 2) ** 2
        haversine += cos_lat[i] * cos_lat * np.sin((lon - lon[i]) / 2) ** 2
        km[i] = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))
    return km
