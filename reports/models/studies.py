"""Past days planned again under a change. None of this touches a real order or plan."""

from collections.abc import Collection

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse

from accounts.models import Role, User
from accounts.scoping import Scoped
from fleet.models import Depot
from reports.periods import Period

BASELINE, CHANGED = "baseline", "changed"


class StudyKind(models.TextChoices):
    CHANGE = "change", "What if"
    FLEET = "fleet", "Best fleet"


class StudyStatus(models.TextChoices):
    """Of a study, and of each of its days."""

    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNFINISHED = [StudyStatus.QUEUED, StudyStatus.RUNNING]


class Effort(models.TextChoices):
    QUICK = "quick"
    NORMAL = "normal"
    THOROUGH = "thorough"


class Study(Scoped):
    added_by = changed_by = frozenset(Role)

    name = models.CharField(max_length=200, blank=True)
    kind = models.CharField(max_length=10, choices=StudyKind.choices, default=StudyKind.CHANGE)
    start = models.DateField()
    end = models.DateField()
    depots = models.ManyToManyField(Depot, related_name="+")
    # {date: ids of the plans that were approved for it when the study was asked for}
    stored_days = models.JSONField()
    changes = models.JSONField(default=list)  # as `reports.studies.changes` cleaned them
    candidates = models.JSONField(default=list)  # a fleet study's tanker types
    effort = models.CharField(max_length=10, choices=Effort.choices, default=Effort.NORMAL)
    currency = models.CharField(max_length=3)
    requested_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    request_key = models.CharField(max_length=200, blank=True)  # makes a repeat the same study

    status = models.CharField(
        max_length=10, choices=StudyStatus.choices, default=StudyStatus.QUEUED
    )
    message = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name_plural = "studies"
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["requested_by", "request_key"],
                condition=~Q(request_key=""),
                name="study_requested_once",
            ),
            models.CheckConstraint(
                name="study_status_known", condition=Q(status__in=StudyStatus.values)
            ),
        ]

    def __str__(self) -> str:
        return self.name or f"Study {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.pk])

    @classmethod
    def within(cls, depot_ids: Collection[int]) -> Q:
        """Only those who work at all of its depots may see it."""
        links = cls.depots.through.objects.filter(study=OuterRef("pk"))
        return Q(Exists(links)) & ~Q(Exists(links.exclude(depot__in=depot_ids)))

    @property
    def period(self) -> Period:
        return Period(self.start, self.end)

    @property
    def is_finished(self) -> bool:
        return self.status not in UNFINISHED

    def may_be_ended_by(self, user: User) -> bool:
        """Whether one who can see the study may also cancel or delete it."""
        return user.pk == self.requested_by_id or user.role != Role.DISPATCHER


class Scenario(models.Model):
    """One set of changes to the study's days: none, the manager's, or a fleet to try."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="scenarios", db_index=False)
    key = models.CharField(max_length=200)  # BASELINE, CHANGED, or one that names a fleet
    changes = models.JSONField(default=list)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["study", "key"], name="scenario_once")]

    def __str__(self) -> str:
        return self.key


class StudyDay(models.Model):
    """One task: a date under one scenario. This table, not the broker, says what is to be done."""

    scenario = models.ForeignKey(Scenario, models.CASCADE, related_name="days", db_index=False)
    date = models.DateField()
    seeds = models.JSONField()  # it is planned once with each
    # A `reports.studies.outcomes.Outcome` for each seed, but only so far until the day is done.
    outcomes = models.JSONField(default=list)
    status = models.CharField(
        max_length=10, choices=StudyStatus.choices, default=StudyStatus.QUEUED
    )
    message = models.TextField(blank=True)  # why it failed
    notes = models.JSONField(default=list)  # what a reader should know of how it was planned
    attempts = models.PositiveSmallIntegerField(default=0)
    attempt_token = models.UUIDField(null=True)  # only its holder may write the outcomes
    worker = models.CharField(max_length=200, blank=True)
    started_at = models.DateTimeField(null=True)  # of its latest turn on a worker
    heartbeat_at = models.DateTimeField(null=True)
    seconds = models.FloatField(default=0)  # that its outcomes took

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["status"], name="study_day_by_status")]
        constraints = [
            models.UniqueConstraint(fields=["scenario", "date"], name="study_day_once"),
            models.CheckConstraint(
                name="study_day_status_known", condition=Q(status__in=StudyStatus.values)
            ),
        ]

    def __str__(self) -> str:
        return f"{self.date} of {self.scenario}"
