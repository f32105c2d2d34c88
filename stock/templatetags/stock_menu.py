from django import template

from accounts.scoping import Visitor
from stock.models import Tank

register = template.Library()


@register.filter
def sees_tanks(user: Visitor) -> bool:
    return Tank.objects.visible_to(user).filter(retired=False).exists()
