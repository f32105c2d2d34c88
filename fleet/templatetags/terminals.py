from django import template
from django.db.models import Exists, OuterRef

from accounts.scoping import Visitor
from fleet.models import Allocation, Depot, FuelPrice
from fleet.terminals import terminals_for

register = template.Library()


@register.filter
def uses_terminals(user: Visitor) -> bool:
    """Whether prices and allocations are daily work for this user, and so belong in the menu."""
    depot = OuterRef("pk")
    in_use = (
        Exists(Depot.serves.through.objects.filter(site=depot))
        | Exists(FuelPrice.objects.filter(depot=depot))
        | Exists(Allocation.objects.filter(depot=depot))
    )
    return terminals_for(user).filter(in_use, retired=False).exists()
