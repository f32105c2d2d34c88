from django import template

from orders.grid import Grid
from stock.models import Tank
from stock.proposals.problems import is_within_reach

register = template.Library()


@register.filter
def can_be_proposed_for(grid: Grid) -> bool:
    tanks = Tank.objects.filter(station__depot__in=grid.depots, retired=False)
    return is_within_reach(grid.date) and tanks.exists()
