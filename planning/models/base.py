from collections.abc import Collection

from django.db import models
from django.db.models import Exists, OuterRef, Q

from accounts.scoping import Scoped
from fleet.models import Depot


class DepotDay(Scoped):
    """One date at one or more depots. Only those who work at all of them may see it whole."""

    date = models.DateField(db_index=True)
    depots = models.ManyToManyField(Depot, related_name="%(class)ss")

    class Meta:
        abstract = True

    @classmethod
    def within(cls, depot_ids: Collection[int]) -> Q:
        links = cls.depots.through._default_manager.filter(
            **{str(cls._meta.model_name): OuterRef("pk")}
        )
        return Q(Exists(links)) & ~Q(Exists(links.exclude(depot__in=depot_ids)))

    @property
    def depot_names(self) -> str:
        return ", ".join(depot.label for depot in self.depots.all())
