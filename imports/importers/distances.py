"""Distances come by the million, so they are compared as arrays and written without models."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np
from django.db import connection
from django.db.models import QuerySet
from numpy.typing import NDArray

from accounts.audit import change_between, new_change
from accounts.models import Change
from fleet.models import Depot, Distance, Site, Station
from fleet.terminals import road_ends_for
from imports.formats.distances import NO_ROAD
from imports.importers.base import BATCH, IN_AN_IMPORT, SHOWN, Entry, Importer, batches
from imports.importers.names import Names, RowError
from sheets.export import Rows
from sheets.limits import MAX_COLUMNS

Figures = NDArray[np.float64]  # a row for each distance: origin, destination, km, minutes

FIELDS = ("origin_id", "destination_id", "km", "minutes")
MOST_LOGGED_SINGLY = 10_000
LONGEST_LIST = 10_000  # past this, an export is a matrix where that loses nothing
ROWS_A_STATEMENT = 240


class DistanceImporter(Importer):
    model = Distance
    header = ("from", "to", "km", "minutes")

    def compare(self) -> None:
        sites = Names(self._road_ends(), "depot or station")
        self.sites = {site.pk: site for site in sites.rows}
        positions, after = self._given(sites)
        before = self._stored(after)
        is_new = np.isnan(before[:, 0])
        if "minutes" not in self.records.columns:
            after[:, 3] = np.where(np.isnan(after[:, 2]), np.nan, before[:, 3])
        is_same = np.isclose(before, after, rtol=1e-13, atol=1e-13, equal_nan=True).all(axis=1)
        self.before, self.after = before[~is_same], after[~is_same]
        self.digest.update(self.before.tobytes() + self.after.tobytes())
        preview, is_changed = self.preview, ~is_same & ~is_new
        preview.added, preview.changed = int(is_new.sum()), int(is_changed.sum())
        preview.unchanged = int(is_same.sum())
        for entries, chosen in ((preview.additions, is_new), (preview.changes, is_changed)):
            for at in np.flatnonzero(chosen)[:SHOWN]:
                line = self.records.lines[positions[at]]
                entries.append(self._entry(line, before[at], after[at]))
        if zeros := int((self.after[:, 2] == 0).sum()):
            preview.warnings.append(f"{zeros:,} of the distances are 0 km, which makes them free.")

    def _road_ends(self) -> QuerySet[Site]:
        return road_ends_for(self.user) if self.user else Site.objects.all()

    def _given(self, sites: Names[Site]) -> tuple[NDArray[np.intp], Figures]:
        """Return the position and the figures of each row that names two of the user's sites."""
        records, columns = self.records, self.records.columns
        ids: dict[str | None, int] = {}
        causes: dict[str | None, str] = {}
        for name in dict.fromkeys(filter(None, chain(columns["from"], columns["to"]))):
            try:
                ids[name] = sites.find(name).pk
            except RowError as error:
                causes[name] = str(error)
        ends = [[ids.get(name) for name in columns[end]] for end in ("from", "to")]
        minutes = columns.get("minutes") or [None] * len(records.lines)
        figures = np.array([*ends, columns["km"], minutes], dtype=float).T
        for at in np.flatnonzero(np.isnan(figures[:, :2]).any(axis=1)).tolist():
            cause = causes.get(columns["from"][at]) or causes.get(columns["to"][at], "")
            records.problems.setdefault(at, cause)
        # One site can go by its code in one place and by its name in another.
        for at in np.flatnonzero(figures[:, 0] == figures[:, 1]).tolist():
            records.problems.setdefault(at, "A distance is between two different sites.")
        if len(own := list(self.visible(Site).values_list("pk", flat=True))) < len(self.sites):
            for at in np.flatnonzero(~np.isin(figures[:, :2], own).any(axis=1)).tolist():
                records.problems.setdefault(at, "One end must be a depot or station of yours.")
        sound = np.fromiter(records.sound(), np.intp)
        firsts = sound[np.sort(np.unique(_pairs(figures[sound]), return_index=True)[1])]
        for at in np.setdiff1d(sound, firsts).tolist():
            records.refuse(at, "This pair is also in an earlier row, under another name.")
        return firsts, figures[firsts]

    def _stored(self, wanted: Figures) -> Figures:
        """Return what is stored for each pair, and NaN throughout where nothing is."""
        found, pairs = np.full_like(wanted, np.nan), _pairs(wanted)
        order = np.argsort(pairs)
        for origins in batches(np.unique(wanted[:, 0]).astype(int).tolist(), 100):
            rows = self.held(Distance.objects.filter(origin__in=origins)).values_list(*FIELDS)
            stored = np.array(list(rows), dtype=float).reshape(-1, 4)
            at = order[np.searchsorted(pairs, _pairs(stored), sorter=order) % len(pairs)]
            hit = pairs[at] == _pairs(stored)
            found[at[hit]] = stored[hit]
        return found

    def _distance(self, figures: Figures) -> Distance:
        origin, destination, km, minutes = _with_none(figures)
        ends = {"origin": self.sites[int(origin)], "destination": self.sites[int(destination)]}
        return Distance(**ends, km=km, minutes=minutes)

    def _described(self, figures: Figures) -> dict[str, str]:
        return {} if np.isnan(figures[0]) else self._distance(figures).describe()

    def _entry(self, line: int, before: Figures, after: Figures) -> Entry:
        old, new = self._described(before), self._described(after)
        values = [(name.lower(), old.get(name, ""), new[name]) for name in ("Km", "Minutes")]
        return Entry(line, str(self._distance(after)), [v for v in values if v[1] != v[2]])

    def write(self) -> None:
        if not self.preview.added + self.preview.changed:
            return
        is_logged_singly = len(self.after) <= MOST_LOGGED_SINGLY
        ids: list[tuple[int, int, int]] = []
        with connection.cursor() as cursor:
            for start in range(0, len(self.after), ROWS_A_STATEMENT):
                rows = _with_none(self.after[start : start + ROWS_A_STATEMENT])
                cursor.execute(
                    f"INSERT INTO {Distance._meta.db_table} ({', '.join(FIELDS)}) "
                    f"VALUES {', '.join(['(%s, %s, %s, %s)'] * len(rows))} "
                    "ON CONFLICT (origin_id, destination_id) "
                    "DO UPDATE SET km = excluded.km, minutes = excluded.minutes"
                    + " RETURNING origin_id, destination_id, id"
                    * is_logged_singly,
                    [value for a, b, *rest in rows for value in (int(a), int(b), *rest)],
                )
                ids += cursor.fetchall() if is_logged_singly else []
        trail = self._trail(ids) if is_logged_singly else self._trail_by_site()
        Change.objects.bulk_create(trail, BATCH)

    def _trail(self, ids: list[tuple[int, int, int]]) -> list[Change]:
        keys = {(origin, destination): pk for origin, destination, pk in ids}
        trail = []
        for before, after in zip(self.before, self.after, strict=True):
            row = self._distance(after)
            row.pk = keys[row.origin_id, row.destination_id]
            if change := change_between(self.user, row, self._described(before), row.describe()):
                change.action += IN_AN_IMPORT
                trail.append(change)
        return trail

    def _trail_by_site(self) -> list[Change]:
        """A line for each distance would outweigh the distances, so each origin gets one."""
        trail = []
        for origin, count in zip(*np.unique(self.after[:, 0], return_counts=True), strict=True):
            site = self.sites[int(origin)]
            row = (Depot if site.kind == Site.Kind.DEPOT else Station)(pk=site.pk)
            trail.append(new_change(self.user, row, f"{count:,} distances from here imported"))
        return trail

    def export(self) -> tuple[Sequence[str], Rows]:
        codes = dict(self._road_ends().values_list("pk", "code"))
        rows = self.visible(Distance).order_by(*FIELDS[:2]).values_list(*FIELDS)
        suits_matrix = rows.count() > LONGEST_LIST and not rows.exclude(minutes=None).exists()
        if suits_matrix and (matrix := _as_matrix(rows.iterator(10_000), codes)):
            return matrix
        return self.header, (
            (codes[origin], codes[destination], NO_ROAD if km is None else km, minutes)
            for origin, destination, km, minutes in rows.iterator(10_000)
        )


def _pairs(figures: Figures) -> NDArray[np.int64]:
    return figures[:, 0].astype(np.int64) << 32 | figures[:, 1].astype(np.int64)


def _with_none(figures: Figures) -> list[Any]:
    return np.where(np.isnan(figures), None, figures).tolist()  # type: ignore[call-overload]


def _as_matrix(
    rows: Iterable[tuple[Any, ...]], codes: dict[int, str]
) -> tuple[Sequence[str], Rows] | None:
    roads: dict[int, dict[int, object]] = defaultdict(dict)
    for origin, destination, km, _ in rows:
        roads[origin][destination] = NO_ROAD if km is None else km
    sites = sorted(set(roads).union(*roads.values()))
    # A matrix with no pair in both directions would be read back as the same both ways.
    has_both_ways = any(
        km and roads.get(destination, {}).get(origin)
        for origin, row in roads.items()
        for destination, km in row.items()
    )
    if len(sites) >= MAX_COLUMNS or not has_both_ways:
        return None
    body = ([codes[origin], *map(roads[origin].get, sites)] for origin in sites)
    return ["km", *(codes[site] for site in sites)], body
