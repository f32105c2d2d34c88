"""Who may use which depot as a terminal.

`Depot.objects.visible_to` stays the depots that a user works at, on which all other access rests.
A terminal that serves them shows only what is reached through here.
"""

from collections.abc import Iterable

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Exists, OuterRef, Q, QuerySet

from accounts.audit import editing
from accounts.models import User
from accounts.scoping import Visitor
from fleet.models import Depot, Site, Station, Tanker


def terminals_for(user: Visitor) -> QuerySet[Depot]:
    """The user's own depots, and those that serve them."""
    return Depot.objects.scoped(user, Depot.open_to)


def require_terminal(user: Visitor, terminal: Depot) -> None:
    if not Depot.objects.editable_by(user).filter(pk=terminal.pk).exists():
        raise PermissionDenied(f"Only those who work at {terminal.label} change its figures.")


def road_ends_for(user: Visitor) -> QuerySet[Site]:
    """The sites that a user's distances may name. One end of each must be the user's own."""
    return Site.objects.scoped(user, lambda ids: Site.within(ids) | Depot.open_to(ids))


def serves_others() -> Exists:
    """For a query on depots."""
    return Exists(Depot.serves.through.objects.filter(site=OuterRef("pk")))


def without_bare_terminals(depots: QuerySet[Depot]) -> QuerySet[Depot]:
    """Leave out those that only serve others, and so have no orders or plans of their own."""
    stations, tankers = (model.objects.filter(depot=OuterRef("pk")) for model in (Station, Tanker))
    return depots.filter(~serves_others() | Q(Exists(stations)) | Q(Exists(tankers)))


def check_loads_at(home: Depot, listed: Iterable[Depot]) -> None:
    """Raise ValidationError unless a tanker of `home` may load at each of these."""
    for depot in listed:
        if depot != home and (depot.retired or home not in depot.serves.all()):
            raise ValidationError(f"{depot.label} does not serve {home.label}.")


def check_road_ends(user: Visitor, origin: Site, destination: Site) -> None:
    if not Site.objects.visible_to(user).filter(pk__in=[origin.pk, destination.pk]).exists():
        raise ValidationError("One end must be your own depot, or one of its stations.")


def drop_lost_terminal(user: User, terminal: Depot) -> list[Tanker]:
    """Take a terminal off the lists of tankers that it no longer serves.

    Return those that the user may see. In the others' history the change bears no name.
    """
    tankers = Tanker.objects.filter(loads_at=terminal).exclude(depot=terminal)
    if not terminal.retired:
        tankers = tankers.exclude(depot__in=Depot.objects.filter(terminals=terminal))
    own = list(tankers.visible_to(user))
    for tanker in tankers:
        with editing(user if tanker in own else None, tanker):
            tanker.loads_at.remove(terminal)
    return own
