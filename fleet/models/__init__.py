from fleet.models.distances import Distance
from fleet.models.fetched import FetchedRoads, RoadShape
from fleet.models.off_road import OffRoad
from fleet.models.products import Product
from fleet.models.sites import Depot, Membership, Site, Station
from fleet.models.tankers import MAX_COMPARTMENTS, Compartment, Tanker

__all__ = [
    "MAX_COMPARTMENTS",
    "Compartment",
    "Depot",
    "Distance",
    "FetchedRoads",
    "Membership",
    "OffRoad",
    "Product",
    "RoadShape",
    "Site",
    "Station",
    "Tanker",
]
