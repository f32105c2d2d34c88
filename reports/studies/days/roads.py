"""A changed day's roads: its snapshots' own figures, and the stored roads for any other pair."""

from collections.abc import Iterator

import numpy as np
from django.conf import settings
from numpy.typing import NDArray

from fleet.models import Site
from fleet.roads import roads_between
from planning.models import Snapshot
from planning.snapshots.travel import estimated_pairs
from reports.studies.days.model import Group, Json, StoredDay
from reports.studies.days.snapshot_file import SnapshotFile

ESTIMATED = (
    "Some legs that this change adds are straight-line estimates, beside the stored day's real "
    "roads. That can make the change look better or worse than it is."
)
UNKNOWN = "Some new legs have no stored distance and no coordinates, so they count as no road."


def travel_of(day: StoredDay, group: Group) -> Json:
    sites = [each.fields for each in group.places.values()]
    sites += [each.fields for each in group.stations.values()]
    stored = Snapshot.objects.in_bulk(group.snapshots)
    files = [SnapshotFile(stored[pk], day.date) for pk in group.snapshots]
    newest, codes = files[0], [site["id"] for site in sites]
    travel: Json = newest.document.get("travel", {})
    if set(codes) != set(_codes_in(newest)):
        return _with_new_legs(day, sites, files)
    if "sites" not in travel:
        return travel
    listed = [newest.code("sites", each) for each in travel["sites"]]
    return newest.snapshot.document["travel"] | {"sites": listed}


def _codes_in(file: SnapshotFile) -> Iterator[str]:
    entries = [*file.document["depots"], *file.document["stations"]]
    return (file.code("sites", entry["id"]) for entry in entries)


def _with_new_legs(day: StoredDay, sites: list[Json], files: list[SnapshotFile]) -> Json:
    index = {site["id"]: place for place, site in enumerate(sites)}
    ids = dict(Site.objects.filter(code__in=index).values_list("code", "pk"))
    # Where they stood on the day. A terminal that does not exist has no row, so no stored roads.
    roads = roads_between(
        [Site(pk=ids.get(s["id"], 0), lat=s.get("lat"), lon=s.get("lon")) for s in sites]
    )
    travels = [file.document.get("travel", {}) for file in files]
    is_all_estimated = roads.estimated.sum() == len(sites) * (len(sites) - 1)
    if is_all_estimated and all(each == travels[0] and "sites" not in each for each in travels):
        return dict(travels[0])
    kmh = travels[0].get("kmh", settings.AVERAGE_KMH)
    km, minutes = roads.km, np.where(np.isnan(roads.minutes), roads.km / kmh * 60, roads.minutes)
    is_new, has_real_roads = ~np.eye(len(sites), dtype=bool), False
    for file in reversed(files):
        own = file.snapshot.problem.travel
        known = {file.code("sites", name): place for name, place in own.index.items()}
        shared = [code for code in known if code in index]
        here, there = (np.ix_(*[[each[code] for code in shared]] * 2) for each in (index, known))
        km[here], minutes[here], is_new[here] = own.km[there], own.minutes[there], False
        estimates = estimated_pairs(file.snapshot)
        has_real_roads |= bool(estimates.sum() < len(known) * (len(known) - 1))
    if has_real_roads and (is_new & roads.estimated).any():
        day.note(ESTIMATED)
    if np.isnan(km).any():
        day.note(UNKNOWN)
    return {"kmh": kmh, "sites": list(index), "km": _cells(km), "minutes": _cells(minutes)}


def _cells(matrix: NDArray[np.float64]) -> list[list[float | None]]:
    """Unrounded, so that a stored leg is exactly what it is in the baseline."""
    return np.where(np.isfinite(matrix), matrix, None).tolist()  # type: ignore[call-overload]
