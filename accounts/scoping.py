"""The one rule for who sees and changes what. Pages, admin and API all go through it."""

from collections.abc import Callable, Collection
from typing import ClassVar, Self, TypeVar

from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied
from django.db import models
from django.db.models import Q
from django.http import HttpRequest

from accounts.models import Role, User

ADMINISTRATORS = frozenset({Role.ADMINISTRATOR})
DISPATCHERS = frozenset({Role.ADMINISTRATOR, Role.DISPATCHER})

Row = TypeVar("Row", bound="Scoped", covariant=True)
Visitor = User | AnonymousUser


class ScopedQuerySet(models.QuerySet[Row]):
    def scoped(self, user: Visitor, within: Callable[[Collection[int]], Q]) -> Self:
        if not isinstance(user, User) or not user.is_active:
            return self.none()
        if user.is_administrator:
            return self.all()
        return self.filter(within(user.depot_ids))

    def visible_to(self, user: Visitor) -> Self:
        return self.scoped(user, self.model.within)

    def in_care_of(self, user: Visitor) -> Self:
        """The rows that are the user's to write, if their role writes at all."""
        return self.scoped(user, self.model.written_within)

    def editable_by(self, user: Visitor) -> Self:
        return self.in_care_of(user) if self.model.may_change(user) else self.none()


class Scoped(models.Model):
    """A row that belongs to depots. Outsiders get 404 for it, and read-only members 403."""

    depot_lookup: ClassVar[str] = "depot"
    added_by: ClassVar[frozenset[Role]] = DISPATCHERS
    changed_by: ClassVar[frozenset[Role]] = DISPATCHERS

    objects = ScopedQuerySet.as_manager()

    class Meta:
        abstract = True

    @classmethod
    def within(cls, depot_ids: Collection[int]) -> Q:
        """Select the rows that someone who works at these depots may see."""
        return Q(**{f"{cls.depot_lookup}__in": depot_ids})

    @classmethod
    def written_within(cls, depot_ids: Collection[int]) -> Q:
        """Select those of them that such a person's role may also change."""
        return cls.within(depot_ids)

    @classmethod
    def may_add(cls, user: Visitor) -> bool:
        return isinstance(user, User) and user.role in cls.added_by

    @classmethod
    def may_change(cls, user: Visitor) -> bool:
        return isinstance(user, User) and user.role in cls.changed_by


def require(allowed: bool) -> None:
    if not allowed:
        raise PermissionDenied("Your role does not allow this.")


def signed_in(request: HttpRequest) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied("Sign in first.")
    return request.user
