import datetime

from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import User

KEPT_FOR = datetime.timedelta(days=1)
MOST_KEPT_EACH = 5
MOST_REMEMBERED = 500


class Mapping(models.Model):
    """What a user has said that their headers mean, for one kind of file."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+", db_index=False)
    kind = models.CharField(max_length=20)
    pairs = models.JSONField(default=list)  # [[header, column], ...], the latest last

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "kind"], name="mapping_once")]

    def __str__(self) -> str:
        return f"{self.user}'s headers for {self.kind}"


class Upload(models.Model):
    """A file between its upload and its import. Only the user who sent it can reach it."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=20)
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    at = models.DateTimeField(auto_now_add=True)
    choices = models.JSONField(default=dict)  # the data of imports.forms.ChoicesForm
    pairs = models.JSONField(default=list)  # as in Mapping

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("import-preview", args=[self.kind, self.pk])

    @classmethod
    def begin(cls, user: User, kind: str, name: str, content: bytes) -> "Upload":
        """Keep a file, with the mapping that its user last used, and clear away abandoned ones."""
        cls.objects.filter(at__lt=timezone.now() - KEPT_FOR).delete()
        own = cls.objects.filter(user=user).order_by("-pk").values_list("pk", flat=True)
        cls.objects.filter(pk__in=list(own[MOST_KEPT_EACH - 1 :])).delete()
        known = Mapping.objects.filter(user=user, kind=kind).first()
        pairs = known.pairs if known else []
        return cls.objects.create(user=user, kind=kind, name=name, content=content, pairs=pairs)

    def correct(self, header: str, column: str) -> None:
        others = [pair for pair in self.pairs if pair[0] != header]
        self.pairs = [*others, [header, column]][-MOST_REMEMBERED:]

    def finish(self) -> None:
        Mapping.objects.update_or_create({"pairs": self.pairs}, user=self.user, kind=self.kind)
        self.delete()
