from django import template
from django.db.models import Exists, OuterRef

from accounts.scoping import Visitor
from fleet.models import Allocation, FuelPrice
from fleet.terminals import serves_others, terminals_for

register = template.Library()


@register.filter
def uses_terminals(user: Visitor) -> bool:
    """Whether prices and allocations are daily work for this user, and so belong in the menu."""
    depot = OuterRef("pk")
    in_use = (
        serves_others()
        | Exists(FuelPrice.objects.filter(depot=depot))
        | Exists(Allocation.objects.filter(depot=depot))
    )
    return terminals_for(user).filter(in_use, retired=False).exists()
