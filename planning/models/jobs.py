import zlib
from functools import cached_property, lru_cache
from typing import Any

import orjson
from django.db import models
from django.db.models import Q
from django.urls import reverse

from accounts.models import User
from fleet.models.base import between, in_range
from planning.models.base import DepotDay
from planning.solver import Problem, parse_problem

DEFAULT_TIME_LIMIT = 30
MAX_TIME_LIMIT = 1800
MAX_ATTEMPTS = 3
MOST_BYTES_REMEMBERED = 4_000_000  # of a packed snapshot: some 700 sites with their roads


class Method(models.TextChoices):
    AUTO = "auto", "Optimiser"
    TWO_PHASE = "two-phase", "Two-phase method"


class JobStatus(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    NO_PLAN = "no_plan", "Cannot be planned"  # for a known reason, unlike a crash
    FAILED = "failed"
    CANCELLED = "cancelled"


class StopRequest(models.TextChoices):
    KEEP = "keep", "Stop and keep the best plan"
    CANCEL = "cancel"


UNFINISHED = [JobStatus.QUEUED, JobStatus.RUNNING]


def _read(packed: bytes) -> Problem:
    return parse_problem(orjson.loads(zlib.decompress(packed)))


# Each edit of a plan reads its problem again, which is a third of the edit's time.
_read_recent = lru_cache(maxsize=8)(_read)


class Snapshot(models.Model):
    """A job's problem file. Later changes to stations, tankers or orders never reach it."""

    packed = models.BinaryField()  # the file, compressed with zlib
    # For "products", "sites", "tankers" and "orders": the row that each id in the file stands for.
    # For "second_shifts", where there are any: the tanker's code for each such vehicle's id.
    # For "order_depots": the home depot's row for each order.
    # For "locked_trips", where the file has any: each one's number in the plan that it came from.
    row_ids = models.JSONField()
    # {order id: [code, reason]} where the file allows an order no tanker and cannot say why.
    obstacles = models.JSONField(default=dict)
    # The raw values of each order, tanker, site and product, to say later what has changed.
    described = models.JSONField(default=dict)
    estimates = models.BinaryField(default=b"")  # a bit for each pair of sites; see travel.py
    road_note = models.TextField(blank=True)  # why the OSRM server left some as estimates

    def __str__(self) -> str:
        return f"Snapshot {self.pk}"

    @property
    def content(self) -> bytes:
        return zlib.decompress(self.packed)

    @property
    def locked_numbers(self) -> list[int]:
        return self.row_ids.get("locked_trips", [])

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
        # Ten times as fast as `json` on the two million figures of 1,000 stations' roads.
        text = orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY)
        self.packed = zlib.compress(text, level=1)

    @cached_property
    def problem(self) -> Problem:
        read = _read_recent if len(self.packed) <= MOST_BYTES_REMEMBERED else _read
        return read(bytes(self.packed))


class PlanJob(DepotDay):
    """A request for a plan. This table, not the broker, is the truth about what is to be done."""

    method = models.CharField(max_length=20, choices=Method.choices, default=Method.AUTO)
    time_limit = models.PositiveSmallIntegerField(
        default=DEFAULT_TIME_LIMIT, validators=between(1, MAX_TIME_LIMIT)
    )
    seed = models.PositiveIntegerField(default=0)
    snapshot = models.OneToOneField(Snapshot, models.PROTECT, related_name="job")
    replans = models.ForeignKey("Plan", models.PROTECT, null=True, related_name="replan_jobs")
    order_count = models.PositiveIntegerField(default=0)
    requested_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    request_key = models.CharField(max_length=200, blank=True)  # makes a repeat the same job

    status = models.CharField(max_length=10, choices=JobStatus.choices, default=JobStatus.QUEUED)
    message = models.TextField(blank=True)
    progress = models.JSONField(default=dict)
    stop_request = models.CharField(max_length=10, choices=StopRequest.choices, blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    attempt_token = models.UUIDField(null=True)  # only its holder may write the outcome
    worker = models.CharField(max_length=200, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    started_at = models.DateTimeField(null=True, db_index=True)
    heartbeat_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name = "job"
        ordering = ["-id"]
        indexes = [models.Index(fields=["status"], name="job_by_status")]
        constraints = [
            models.UniqueConstraint(
                fields=["requested_by", "request_key"],
                condition=~Q(request_key=""),
                name="job_requested_once",
            ),
            models.CheckConstraint(
                name="job_status_known", condition=Q(status__in=JobStatus.values)
            ),
            models.CheckConstraint(
                name="job_running_has_an_owner",
                condition=~Q(status=JobStatus.RUNNING)
                | Q(attempt_token__isnull=False, heartbeat_at__isnull=False),
            ),
            in_range("job", "time_limit", 1, MAX_TIME_LIMIT),
        ]

    def __str__(self) -> str:
        return f"Job {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("job", args=[self.pk])

    @property
    def is_finished(self) -> bool:
        return self.status not in UNFINISHED


class Worker(models.Model):
    """A worker process's last sign of life."""

    name = models.CharField(max_length=200, primary_key=True)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
