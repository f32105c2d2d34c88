"""What the distances of a plan's legs came from."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fleet.roads.sources import Credit, Engine
from planning.display.roads import costed_sites
from planning.models import Snapshot
from planning.plans.loads import LoadedTrip
from planning.snapshots.travel import UNRECORDED, credits_of, estimated_pairs
from planning.solver.model import wording
from portal.figures import plain

ENTERED, ESTIMATED = "entered", "estimated"
CAR = "OSRM's stock profile is a car's, which ignores limits on weight, height and hazardous goods."
TITLES = {
    ENTERED: "Entered distances",
    Engine.VALHALLA.value: "Valhalla",
    Engine.VALHALLA_SERVER.value: "The Valhalla server",
    Engine.OSRM.value: "The OSRM server",
    UNRECORDED: "Entered, or from the OSRM server",
    ESTIMATED: "Estimates",
}
REMARKS = {
    ENTERED: "As typed in or imported.",
    Engine.OSRM.value: CAR,
    UNRECORDED: f"The release that measured them did not record which. {CAR}",
    ESTIMATED: "From straight lines between the coordinates.",
}


class DistanceSource(NamedTuple):
    kind: str  # a key of TITLES
    legs: int
    map: str | None = None
    map_built: datetime | None = None
    truck: dict[str, float] | None = None

    @property
    def title(self) -> str:
        return f"{TITLES[self.kind]}, on {self.map}" if self.map else TITLES[self.kind]

    @property
    def remark(self) -> str:
        if not self.truck:
            return REMARKS[self.kind]
        weight, height = plain(self.truck["weight"]), plain(self.truck["height"])
        return (
            f"Follows mapped restrictions for a truck of {weight} t, {height} m high, "
            "with hazardous goods."
        )

    @property
    def description(self) -> str:
        return f"{self.title}. {self.remark}"

    @property
    def is_from_openstreetmap(self) -> bool:
        return self.kind not in (ENTERED, ESTIMATED)


def distance_sources(snapshot: Snapshot, trips: Iterable[LoadedTrip]) -> list[DistanceSource]:
    """Return the sources with the most legs first."""
    index, estimated = snapshot.problem.travel.index, estimated_pairs(snapshot)
    credits, credited = credits_of(snapshot)
    choices = [{"kind": ENTERED}, *credits, {"kind": ESTIMATED}]
    cells = (
        (index[origin], index[destination])
        for loaded in trips
        for origin, destination in pairwise(costed_sites(snapshot, loaded))
        if origin != destination
    )
    counts = Counter(-1 if estimated[cell] else int(credited[cell]) for cell in cells)
    return [_source(choices[place], legs) for place, legs in counts.most_common()]


def barred_stations(snapshot: Snapshot) -> list[str]:
    """Name the stations to which a map gives the truck no way from any depot, or none back."""
    problem = snapshot.problem
    if not any(credit.get("truck") for credit in snapshot.road_credits or ()):
        return []
    index, (credits, credited) = problem.travel.index, credits_of(snapshot)
    for_a_truck = np.array([False, *(bool(credit.get("truck")) for credit in credits)])
    depots = [index[depot] for depot in problem.depots]
    outward, homeward = (
        (np.isinf(km[depots]) & for_a_truck[places[depots]]).all(axis=0)
        for km, places in ((problem.travel.km, credited), (problem.travel.km.T, credited.T))
    )
    barred = outward | homeward
    return [wording.site(problem, code) for code in problem.stations if barred[index[code]]]


def _source(credit: Credit, legs: int) -> DistanceSource:
    built = datetime.fromisoformat(credit["map_built"]) if credit.get("map_built") else None
    return DistanceSource(credit["kind"], legs, credit.get("map"), built, credit.get("truck"))
