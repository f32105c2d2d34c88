"""Sets every report against sums taken straight from the plans' trips and the deliveries."""

from collections import Counter
from decimal import Decimal

import pytest

from deliveries.models import Delivery
from planning.models import PlanStatus, Stop, Trip
from reports.periods import Period
from reports.scope import Scope
from reports.serving.ranking import rank_stations
from tests.support.api import Api


def reconcile(user, start, end, depot=None):
    """Return each tanker's days used and idle."""
    api, query = Api(user), f"?start={start}&end={end}"
    query += f"&depot={depot.code}" if depot else ""
    paths = "", "change/", "stations/", "tankers/", "delivered/"
    history, change, stations, tankers, delivered = (
        api("GET", f"/history/{path}{query}") for path in paths
    )
    own = {} if user.is_administrator else {"depot__in": user.depot_ids}
    own |= {"depot": depot} if depot else {}
    trips = Trip.objects.filter(
        plan__status=PlanStatus.APPROVED, plan__date__range=(start, end), **own
    )
    cost, litres = sum(trip.cost for trip in trips), sum(trip.litres for trip in trips)
    served = [row["totals"] for row in stations["stations"]]
    served += filter(None, [stations["other_stations"]])
    uses = [row["use"] for row in tankers["tankers"]]
    for rows in [history["overall"]["totals"]], [stations["total"]], served, uses:
        assert sum(Decimal(row["cost"]) for row in rows) == cost
        assert sum(row["litres"] for row in rows) == litres
    assert (Decimal(change["period"]["cost"]), change["period"]["litres"]) == (cost, litres)
    shared = rank_stations(Scope(user, Period(start, end), depot)).total.sums
    for totals in history["overall"]["totals"], shared, tankers["total"]:
        assert totals["km"] == pytest.approx(sum(trip.km for trip in trips), abs=0.05)
    days = Counter(code for code, _ in {(trip.tanker.code, trip.plan.date) for trip in trips})
    assert +Counter({row["tanker"]: row["use"]["days_used"] for row in tankers["tankers"]}) == days
    before = Decimal(history["overall"]["previous"]["cost"])
    causes = sum(Decimal(cause["amount"]) for cause in change["causes"])
    assert causes == Decimal(change["change"]) == cost - before

    figures = delivered["overall"]["figures"]
    assert figures["planned_stops"] == Stop.objects.filter(trip__in=trips).count()
    assert figures["planned_litres"] == litres
    own = {f"day__{lookup}": value for lookup, value in own.items()}
    if made := list(Delivery.objects.filter(day__date__range=(start, end), **own)):
        recorded = history["overall"]["recorded"]
        for name, expected in {
            "delivered_litres": sum(each.litres for each in made),
            "short_litres": sum(max(each.planned_litres - each.litres, 0) for each in made),
            "failed_stops": sum(not each.litres for each in made),
        }.items():
            assert figures[name] == recorded[name] == expected
        assert figures["recorded_stops"] == recorded["recorded_stops"]
    else:
        assert figures["delivered_litres"] is None
    return {
        row["tanker"]: (row["use"]["days_used"], row["use"]["days_idle"])
        for row in tankers["tankers"]
    }
