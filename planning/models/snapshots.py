import zlib
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import orjson
from django.db import models, transaction

from planning.models.matrices import LAYERS, Figures, Matrix, drop_if_unused, share
from planning.solver import Problem, parse_problem

MOST_SITES_REMEMBERED = 700
Read = TypeVar("Read")


def _stored_document(packed: bytes, matrix: str | None, changes: bytes) -> dict[str, Any]:
    document = orjson.loads(zlib.decompress(packed))
    if matrix:
        travel = document["travel"]
        travel |= Matrix.objects.get(pk=matrix).figures(travel["sites"], changes).as_travel()
    return document


# Each edit of a plan reads its problem again, which is a third of the edit's time.
@lru_cache(maxsize=8)
def _recent_problem(packed: bytes, matrix: str | None, changes: bytes) -> Problem:
    return parse_problem(_stored_document(packed, matrix, changes))


class Snapshot(models.Model):
    """A job's problem file. Later changes to stations, tankers or orders never reach it."""

    packed = models.BinaryField()  # the file, less what `matrix` holds, compressed with zlib
    matrix = models.ForeignKey(Matrix, models.PROTECT, null=True, related_name="snapshots")
    matrix_changes = models.BinaryField(default=b"")  # the cells in which this file differs
    # For "products", "sites", "tankers" and "orders": the row that each id in the file stands for.
    # For "second_shifts", where there are any: the tanker's code for each such vehicle's id.
    # For "order_depots": the home depot's row for each order.
    # For a replan's "begun_trips", "locked_trips" and "previous_trips": the number that each had.
    # Its new trips are numbered on from "last_number", and "reports" lists those that it knew of.
    row_ids = models.JSONField()
    # {order id: [code, reason]} where the file allows an order no tanker and cannot say why.
    obstacles = models.JSONField(default=dict)
    # The raw values of each order, tanker, site and product, to say later what has changed.
    described = models.JSONField(default=dict)
    estimates = models.BinaryField(default=b"")  # a bit for each pair of sites; see travel.py
    # The engines, maps and trucks that distances were fetched for; null from release 0.1.0.
    road_credits = models.JSONField(null=True)
    credited = models.BinaryField(default=b"")  # a byte for each pair of sites: which of those
    road_note = models.TextField(blank=True)  # why the routing engine left some as estimates

    _is_repacked = False
    _figures: Figures | None = None  # from `pack` until `save`

    def __str__(self) -> str:
        return f"Snapshot {self.pk}"

    def save(self, **options: Any) -> None:
        if not self._is_repacked:
            super().save(**options)
            return
        if fields := options.get("update_fields"):
            options["update_fields"] = {*fields, "packed", "matrix", "matrix_changes"}
        with transaction.atomic():
            replaced = self.matrix_id
            self.matrix, self.matrix_changes = (
                share(self._figures) if self._figures else (None, b"")
            )
            super().save(**options)
            if replaced and replaced != self.matrix_id:
                drop_if_unused(replaced)
        self._is_repacked, self._figures = False, None

    @property
    def document(self) -> dict[str, Any]:
        if not self._is_repacked:
            return self._read(_stored_document)
        document = orjson.loads(zlib.decompress(self.packed))
        if self._figures:
            document["travel"] |= self._figures.as_travel()
        return document

    @property
    def content(self) -> bytes:
        return orjson.dumps(self.document)

    def _read(self, reader: Callable[[bytes, str | None, bytes], Read]) -> Read:
        try:
            return reader(bytes(self.packed), self.matrix_id, bytes(self.matrix_changes))
        except Matrix.DoesNotExist:
            # Since this row was read, a worker has fetched roads and dropped the old matrix.
            now = Snapshot.objects.filter(pk=self.pk, matrix__isnull=False)
            self.refresh_from_db(from_queryset=now)
            return self._read(reader)

    @property
    def locked_numbers(self) -> list[int]:
        """Those of the trips that the file fixes: its begun ones, then its locked ones."""
        return [*self.row_ids.get("begun_trips", []), *self.row_ids.get("locked_trips", [])]

    @property
    def last_number(self) -> int:
        """Up to here, a number may be on a printed sheet."""
        return self.row_ids.get("last_number", 0)

    @cached_property
    def known_reports(self) -> frozenset[int]:
        return frozenset(self.row_ids.get("reports", ()))

    @cached_property
    def site_codes(self) -> dict[int, str]:
        return {pk: code for code, pk in self.row_ids["sites"].items()}

    def tanker_of(self, vehicle: str) -> tuple[str, int]:
        """Return the tanker's code and the shift that a vehicle of the problem file stands for."""
        code = self.row_ids.get("second_shifts", {}).get(vehicle)
        return (vehicle, 1) if code is None else (code, 2)

    def vehicle_of(self, code: str, shift: int) -> str:
        """The reverse of `tanker_of`."""
        return code if shift == 1 else self._second_vehicles[code]

    @cached_property
    def _second_vehicles(self) -> dict[str, str]:
        return {code: vehicle for vehicle, code in self.row_ids["second_shifts"].items()}

    def pack(self, document: dict[str, Any]) -> None:
        travel = document.get("travel", {})
        self._is_repacked, self._figures = True, Figures.of(travel)
        if self._figures:
            rest = {key: value for key, value in travel.items() if key not in LAYERS}
            document = document | {"travel": rest}
        text = orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY)
        self.packed = zlib.compress(text, level=1)

    @cached_property
    def problem(self) -> Problem:
        if self._is_repacked or len(self.row_ids["sites"]) > MOST_SITES_REMEMBERED:
            return parse_problem(self.document)
        return self._read(_recent_problem)
