from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import dateformat, timezone

from accounts.models import User
from fleet.models.base import between, in_range
from planning.models.base import DepotDay
from planning.models.snapshots import Snapshot

DEFAULT_TIME_LIMIT = 30
MAX_TIME_LIMIT = 1800
MAX_ATTEMPTS = 3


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


class PlanJob(DepotDay):
    """A request for a plan. This table, not the broker, is the truth about what is to be done."""

    method = models.CharField(max_length=20, choices=Method.choices, default=Method.AUTO)
    time_limit = models.PositiveSmallIntegerField(
        default=DEFAULT_TIME_LIMIT, validators=between(1, MAX_TIME_LIMIT)
    )
    seed = models.PositiveIntegerField(default=0)
    cores = models.PositiveSmallIntegerField(default=1)  # set by the worker that takes it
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
    pruned_at = models.DateTimeField(null=True)  # since when its snapshot is empty
    # The id that its draft had, once that is pruned or discarded.
    pruned_plan = models.PositiveBigIntegerField(null=True, db_index=True)
    discarded_at = models.DateTimeField(null=True)
    discarded_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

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

    @property
    def pruning_note(self) -> str:
        if not self.pruned_at:
            return ""
        with_draft = self.pruned_plan and not self.discarded_at
        what = f"Draft plan {self.pruned_plan}" if with_draft else "This job's problem file"
        day = dateformat.format(timezone.localdate(self.pruned_at), "j M Y")
        return f"{what} was cleared away on {day} to save room."


class Worker(models.Model):
    """A worker process's last sign of life."""

    name = models.CharField(max_length=200, primary_key=True)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
