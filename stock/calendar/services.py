from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction
from django.db.models import Q

from portal import company
from stock.models import SalesChange, Tank
from stock.refreshing import hold, refresh


@contextmanager
def changing_sales(change: SalesChange) -> Iterator[None]:
    """Wrap a save or a deletion. Forecasts allow for past holidays, so those are made again."""
    with transaction.atomic():
        stored = SalesChange.objects.filter(pk=change.pk)
        begun = [each for each in (*stored, change) if each.first_day <= company.today()]
        stations: set[int] = set()
        for each in begun:
            where = (
                Q(station=each.station_id) if each.station_id else Q(station__depot=each.depot_id)
            )
            stations.update(Tank.objects.filter(where).values_list("station", flat=True))
        hold(stations)
        yield
        refresh(stations)
