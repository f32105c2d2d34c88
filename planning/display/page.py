"""The parts of the plan page that an edit can change."""

from collections.abc import Collection
from typing import Any

from accounts.audit import changes_of
from accounts.scoping import Visitor
from planning.display.cards import TripCards
from planning.display.days import extent_of, tanker_days
from planning.display.distance_sources import barred_stations, distance_sources
from planning.display.features import features_of
from planning.display.fixes import fixes_for
from planning.display.long_driving import long_driving
from planning.display.most_litres import litres_limit
from planning.display.timeline import axis_of
from planning.display.times import PlanTimes
from planning.display.top_ups import TopUps, left_out_of
from planning.display.totals import sources_of, totals_of
from planning.models import Plan, PlanStatus
from planning.plans.loads import loaded_trips
from planning.plans.stock_warnings import StockWarnings
from planning.solver.model import wording
from portal.templatetags.portal import icon

CHANGES_SHOWN = 50


def changeable_parts(
    plan: Plan, user: Visitor, warnings: StockWarnings, vehicles: Collection[str] | None = None
) -> dict[str, Any]:
    """Return the templates' context, with the trips of these vehicles only if they are given."""
    snapshot, may_change = plan.job.snapshot, plan.may_change(user)
    may_edit = may_change and plan.status == PlanStatus.DRAFT
    features, times = features_of(snapshot), PlanTimes(plan)
    rows = plan.trips.all()
    codes = [snapshot.tanker_of(vehicle)[0] for vehicle in vehicles or ()]
    loaded = loaded_trips(rows, drops_of=rows.filter(tanker_code__in=codes) if codes else rows)
    top_ups = TopUps(plan, (stop for each in loaded for stop, _ in each.deliveries))
    cards = TripCards(snapshot, times, features, top_ups, warnings.by_stop(), may_edit)
    days = tanker_days(snapshot, loaded)
    unserved = plan.unserved.all()
    return {
        "plan": plan,
        "features": features,
        "days": [(d, cards.of(d)) for d in days if vehicles is None or d.vehicle.id in vehicles],
        "totals": totals_of(plan),
        "sources": sources_of(each.trip for each in loaded) if features.terminals else [],
        "distance_sources": distance_sources(snapshot, loaded),
        "barred_stations": wording.listing(barred_stations(snapshot)),
        "cost_per_thousand": 1000 * plan.cost / (plan.litres or 1),
        "axis": axis_of(times, *extent_of(days)),
        "clock_changes": times.changes_between(*extent_of(days)),
        "long_driving": long_driving(snapshot, days),
        "stock_warnings": warnings,
        "unserved": [(row, fixes_for(plan, row)) for row in unserved],
        "limit": litres_limit(plan, unserved),
        "top_ups": top_ups,
        "left_out": [(row, top_ups.reasons.get(row.order_id, "")) for row in left_out_of(plan)],
        "last_edit": plan.undo_steps.defer("before").last(),
        "changes": changes_of(plan)[:CHANGES_SHOWN],
        "icons": {
            "grip": icon("grip-vertical"),
            "locked": icon("lock"),
            "unlocked": icon("lock-open"),
            "loading": icon("droplet"),
            "driver": icon("truck"),
        },
        "may_change": may_change,
        "may_edit": may_edit,
        "may_lock": may_change and plan.status != PlanStatus.SUPERSEDED,
    }
