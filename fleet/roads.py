"""The distances between a set of sites, each from the best source that has it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.conf import settings
from numpy.typing import NDArray

from fleet.models import Distance, Site

EARTH_RADIUS_KM = 6371.0088


@dataclass(frozen=True)
class Roads:
    """Square matrices in the order of the sites, row = from. NaN is no road, or none known."""

    km: NDArray[np.float64]
    minutes: NDArray[np.float64]  # NaN also where the average speed applies
    estimated: NDArray[np.bool_]


def straight_km(sites: Sequence[Site]) -> NDArray[np.float64]:
    """Great-circle distances; NaN for a site with no coordinates."""
    lat, lon = np.radians(np.array([(site.lat, site.lon) for site in sites], dtype=float)).T
    across = np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
    haversine = np.sin((lat[:, None] - lat) / 2) ** 2 + across
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def roads_between(sites: Sequence[Site]) -> Roads:
    km = straight_km(sites) * settings.DETOUR_FACTOR
    roads = Roads(km, np.full_like(km, np.nan), ~np.isnan(km))
    index = {site.pk: position for position, site in enumerate(sites)}
    entered = Distance.objects.filter(origin__in=index, destination__in=index)
    for origin, destination, *figures in entered.values_list(
        "origin", "destination", "km", "minutes"
    ):
        cell = index[origin], index[destination]
        roads.km[cell], roads.minutes[cell] = figures
        roads.estimated[cell] = False
    np.fill_diagonal(roads.km, 0)
    np.fill_diagonal(roads.estimated, False)
    return roads
