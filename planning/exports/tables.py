"""A plan as tables. Times are text, such as "02:00 +1", as they are on the sheets.

A plan made under any of the optional rules has more columns, after the usual ones, and more sheets.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from planning.display.days import extent_of, spells_by_trip, working_days
from planning.display.features import features_of
from planning.display.most_litres import litres_limit
from planning.display.times import PlanTimes
from planning.display.top_ups import TopUps
from planning.models import Plan, Stop, Trip
from planning.plans.loads import loaded_trips
from planning.snapshots.snapshot import order_id
from planning.solver.model import wording

Table = tuple[Sequence[str], list[Sequence[object]]]

ABOUT_THE_TRIP = ("shift", "sets_out", "loads_at", "ends_at", "breaks", "waits")


class PlanTables:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._snapshot, self._times = plan, plan.job.snapshot, PlanTimes(plan)
        self._trips = loaded_trips(plan.trips.all())
        self._days = working_days(self._snapshot, self._trips)
        self._spells = spells_by_trip(self._days)
        self._says_more = any(features_of(self._snapshot))
        self._top_ups = TopUps(plan, (stop for each in self._trips for stop, _ in each.deliveries))

    def workbook(self) -> dict[str, Table]:
        sheets = {
            "Summary": self._summary(),
            "Trips": self._trip_table(),
            "Drops": self.drops(),
            "Loading": self._loading(),
            "Unserved": self._unserved(),
        }
        if self._says_more:
            sheets |= {"Schedule": self._schedule(), "Hours": self._hours()}
        if self._top_ups.is_used:
            sheets["Top-ups"] = self._chosen_litres()
        return sheets

    def _more(self, *cells: Any) -> tuple[Any, ...]:
        return cells if self._says_more else ()

    def _about(self, trip: Trip) -> tuple[object, ...]:
        """Return the cells of ABOUT_THE_TRIP."""
        pauses = (
            "; ".join(
                f"{self._times.span(spell.start, spell.end)} {spell.where}"
                for spell in self._spells[trip.number]
                if spell.kind == kind
            )
            for kind in ("break", "waiting")
        )
        way = self._times.at(trip.sets_out), trip.loading_place, trip.ending_place
        return trip.shift, *way, *pauses

    def _summary(self) -> Table:
        plan, problem = self._plan, self._snapshot.problem
        planned = {self._snapshot.site_codes.get(depot.pk) for depot in plan.depots.all()}
        names = (wording.site(problem, code) for code in problem.depots if code in planned)
        changes = self._times.changes_between(*extent_of(self._days))
        return ["plan", str(plan.pk)], [
            ("date", plan.date),
            ("depots", ", ".join(names)),
            ("status", str(plan.status)),
            ("revision", plan.revision),
            ("cost", plan.cost),
            ("currency", plan.currency),
            ("km", round(plan.km, 2)),
            ("litres", plan.litres),
            ("trips", plan.trip_count),
            ("unserved_orders", plan.unserved_count),
            *self._litres_limit(),
            *self._sums_of_choices(),
            *(("clock_change", text) for text in changes),
            ("note", "Times, litres, km and costs are as planned, not as delivered."),
        ]

    def _litres_limit(self) -> list[Sequence[object]]:
        if not (limit := litres_limit(self._plan, self._plan.unserved.all())):
            return []
        return [
            ("must_go_ordered", limit.ordered),
            ("must_go_planned", limit.planned),
            ("most_litres", limit.most),
        ]

    def _sums_of_choices(self) -> list[Sequence[object]]:
        plan, top_ups = self._plan, self._top_ups
        if not top_ups.is_used:
            return []
        return [
            ("top_up_litres", top_ups.litres),
            ("optional_litres", top_ups.optional_litres),
            ("optional_orders_taken", top_ups.taken_count),
            ("optional_orders_left", len(plan.left_out)),
            ("forgone", plan.forgone),
            ("cost_plus_forgone", plan.objective),
        ]

    def _chosen_litres(self) -> Table:
        """A row for each product of an order that has a range or is optional."""
        problem, products = self._snapshot.problem, self._snapshot.row_ids["products"]
        planned: Counter[tuple[str, int]] = Counter()
        for stop, drops in (delivery for each in self._trips for delivery in each.deliveries):
            for drop in drops:
                planned[order_id(stop.order_id), drop.product_id] += drop.litres
        header = "order station station_name optional product least most litres litre_value"
        return header.split(), [
            (
                *(order.id, order.station, problem.stations[order.station].name),
                *(order.is_optional, product, order.litres.get(product, 0), most),
                planned[order.id, products[product]],
                order.litre_value.get(product, 0),
            )
            for order in problem.orders.values()
            if order.has_range or order.is_optional
            for product, most in order.most.items()
        ]

    def _trip_table(self) -> Table:
        header = "trip tanker depot loading departure return stops litres capacity km"
        costs = ["fixed_cost", "trip_cost", "km_cost", "hour_cost", "cost"]
        return [*header.split(), *costs, *self._more("wait_cost", "surcharge", *ABOUT_THE_TRIP)], [
            (
                (trip := each.trip).number,
                trip.tanker_code,
                trip.depot_name,
                *map(self._times.at, (trip.start, trip.departure, trip.end)),
                len(each.deliveries),
                trip.litres,
                trip.capacity,
                round(trip.km, 2),
                *(getattr(trip, cost) for cost in costs),
                *self._more(trip.wait_cost, trip.surcharge, *self._about(trip)),
            )
            for each in self._trips
        ]

    def drops(self) -> Table:
        stops = Stop.objects.filter(trip__plan=self._plan)
        references = dict(stops.values_list("order", "order__reference"))
        codes = {pk: code for code, pk in self._snapshot.row_ids["products"].items()}
        header = (
            "date trip tanker depot stop station station_name order reference unloading "
            "compartment product litres"
        )
        return [*header.split(), *self._more(*ABOUT_THE_TRIP)], [
            (
                self._plan.date,
                each.trip.number,
                each.trip.tanker_code,
                each.trip.depot_name,
                stop.position,
                stop.station_code,
                stop.station_name,
                order_id(stop.order_id),
                references.get(stop.order_id, ""),
                self._times.at(stop.start),
                drop.compartment,
                codes[drop.product_id],
                drop.litres,
                *about,
            )
            for each in self._trips
            for about in [self._more(*self._about(each.trip))]
            for stop, its_drops in each.deliveries
            for drop in its_drops
        ]

    def _loading(self) -> Table:
        header = "trip tanker compartment size product_name litres stops"
        return [*header.split(), *self._more("shift", "loads_at")], [
            (
                each.trip.number,
                each.trip.tanker_code,
                load.number,
                load.size,
                load.product_name,
                load.litres,
                ", ".join(str(stop.position) for stop, _ in load.draws),
                *self._more(each.trip.shift, each.trip.loading_place),
            )
            for each in self._trips
            for load in each.loads
        ]

    def _unserved(self) -> Table:
        columns = ["station_name", "litres", "code", "reason"]
        return ["order", "station", *columns], [
            (order_id(order), *rest)
            for order, *rest in self._plan.unserved.values_list("order", "station_code", *columns)
        ]

    def _schedule(self) -> Table:
        return ["tanker", "shift", "trip", "activity", "start", "end", "minutes", "where"], [
            (
                *(day.code, day.shift, number, spell.kind),
                *map(self._times.at, (spell.start, spell.end)),
                round(spell.minutes, 1),
                spell.where,
            )
            for day in self._days
            for number, spells in day.spells.items()
            for spell in spells
        ]

    def _hours(self) -> Table:
        header = (
            "tanker shift rule start end driving_minutes max_driving_minutes "
            "duty_minutes max_duty_minutes break_minutes waiting_minutes"
        )
        return header.split(), [
            (
                *(day.code, day.shift, day.rule),
                *map(self._times.at, (day.begins, day.end)),
                *(cell for hours in day.hours for cell in (round(hours.minutes, 1), hours.limit)),
                *(round(day.minutes_of(kind), 1) for kind in ("break", "waiting")),
            )
            for day in self._days
        ]
