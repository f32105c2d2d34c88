"""Rate limits, counted in the database so that all processes share them and none needs Redis."""

import math
from time import time

from django.db.models import Case, F, Q, Value, When
from django.db.models.functions import Greatest

from accounts.models import Usage, User


def take_turn(user: User, activity: str, limit: int, seconds: int) -> int:
    """Count one more use and return 0, or at the limit return the seconds until it is lifted."""
    period, elapsed = divmod(time(), seconds)
    usage, _ = Usage.objects.get_or_create(user=user, activity=activity)
    is_over = Q(period__lt=int(period))
    counted = Usage.objects.filter(is_over | Q(count__lt=limit), pk=usage.pk).update(
        count=Case(When(is_over, then=Value(1)), default=F("count") + 1),
        period=Greatest("period", Value(int(period))),  # another server's clock may be ahead
    )
    return 0 if counted else math.ceil(seconds - elapsed)
