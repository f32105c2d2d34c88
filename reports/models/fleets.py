"""Where the search for the best fleet stands. Its trials are the study's days."""

from django.db import models

from reports.models.studies import Study


class FleetSearch(models.Model):
    """It is made once the baseline is planned, and written again after each round."""

    study = models.OneToOneField(Study, models.CASCADE, primary_key=True, related_name="+")
    survey = models.JSONField()  # a `reports.studies.fleet.survey.Survey`
    stage = models.CharField(max_length=20)  # a `reports.studies.fleet.search.rounds.Stage`
    trials = models.PositiveIntegerField(default=0)  # that have ended
    # These hold the types of `reports.studies.fleet.results`.
    leaders = models.JSONField(default=list)
    finalists = models.JSONField(default=list)  # once it is over
    present = models.JSONField(null=True)  # likewise
    shortfalls = models.JSONField(default=list)  # where even the largest fleet fails

    class Meta:
        verbose_name_plural = "fleet searches"

    def __str__(self) -> str:
        return f"The search of study {self.pk}"
