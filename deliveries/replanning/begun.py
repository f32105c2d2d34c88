"""Writes what has happened into a fresh problem file."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from deliveries.progress import Step
from deliveries.replanning.hours import Worked, hours_worked
from deliveries.replanning.situation import TankerFacts
from deliveries.replanning.stand_ins import StandIns
from planning.snapshots.snapshot import NO_END, order_id
from planning.solver import CannotPlanError
from portal import figures

Json = dict[str, Any]


class Begun:
    def __init__(self, rows: StandIns, tankers: Sequence[TankerFacts], now: float) -> None:
        self._rows, self._document = rows, rows.document
        self.trips: list[tuple[int, Json]] = []  # each with its number
        self._carried: dict[str, Counter[str]] = {}
        self._steps: dict[str, Step] = {}
        for facts in tankers:
            worked = hours_worked(facts, now) if facts.runs else None
            if worked:
                self._add_trips(facts, worked)
                self._draw_what_no_stop_takes(facts)
            if facts.is_stopped:
                self._stand_down(facts)
            else:
                self._resume(facts, worked)
        self.refusals = [*self._settle_orders(), *self._refitted(tankers)]
        if not self._document["vehicles"]:
            raise CannotPlanError("Every tanker is broken down or off the road.")
        if self.trips:
            self._document["begun_trips"] = [entry for _, entry in self.trips]

    def _add_trips(self, facts: TankerFacts, worked: Worked) -> None:
        for place, (run, stops) in enumerate(facts.begun.items()):
            loading, last = worked.times[run.loading], worked.times[stops[-1]]
            is_back = run.back in worked.times
            end = worked.times[run.back].end if is_back else last.end
            entry: Json = {
                "vehicle": self._rows.vehicle(run),
                "loads_at": self._rows.depot(run.loading.site, run),
                "start": loading.start,
                "departure": loading.end,
                "stops": [self._stop(step, worked) for step in stops],
                "end": end if is_back or facts.is_stopped else max(end, run.back.end),
                "ends_at": self._rows.depot(run.back.site, run),
                "breaks": [dict(vars(pause)) for pause in worked.breaks.get(run, ())],
            }
            if not place and run.trip.loads_at_id:
                entry["sets_out"] = worked.since if run.loading.leg else loading.start
            self.trips.append((run.trip.number, entry))

    def _stop(self, step: Step, worked: Worked) -> Json:
        assert step.stop
        order = order_id(step.stop.order_id)
        drops = [
            {
                "compartment": drop.compartment,
                "product": self._rows.product(drop.product_id),
                "litres": drop.litres,
            }
            for drop in step.drops
        ]
        carried = self._carried.setdefault(order, Counter())
        for pk, litres in step.litres.items():
            carried[self._rows.product(pk)] += litres
        self._steps[order] = step
        return {"order": order, **worked.times[step]._asdict(), "drops": drops}

    def _draw_what_no_stop_takes(self, facts: TankerFacts) -> None:
        """Fuel that is stuck on a tanker has left the depot's allocation all the same."""
        for run, stops in facts.runs.items():
            stock = self._rows.stock_at(run.loading.site)
            spare = run.load - sum((step.litres for step in stops), run.returned)
            for pk, litres in spare.items():
                if left := stock.get(code := self._rows.products.get(pk, "")):
                    stock[code] = max(left - litres, 0)

    def _resume(self, facts: TankerFacts, worked: Worked | None) -> None:
        day = facts.progress.day
        vehicle = self._rows.vehicles.get((day.tanker_id, day.shift))
        back = list(facts.runs)[-1].back.end if facts.runs else 0.0
        if day.shift == 1 and (relief := self._rows.vehicles.get((day.tanker_id, 2))):
            _start_no_earlier(relief, back)
        if not vehicle or vehicle["id"] in self._rows.ended:
            return
        if not worked or not facts.begun:
            _start_no_earlier(vehicle, max(back, facts.held_until))
            return
        at, rule = max(worked.at, facts.held_until), vehicle.get("breaks", {})
        # A driver who is overdue for a break takes it at once, and is then free again.
        vehicle["resumes"] = {
            "at": at,
            "driven": worked.driven,
            "driven_since_break": min(worked.driven_since_break, rule.get("after_driving", NO_END)),
            "rested_at": max(worked.rested_at, at - rule.get("after_work", NO_END)),
        }
        if worked.place:
            vehicle["resumes"]["site"] = self._rows.depot(worked.place.site, list(facts.runs)[-1])

    def _stand_down(self, facts: TankerFacts) -> None:
        """With no `resumes` a vehicle makes only its begun trips. One with none is left out."""
        day, document = facts.progress.day, self._document
        begun = {entry["vehicle"] for _, entry in self.trips}
        shifts = (1, 2) if facts.progress.breakdown and day.shift == 1 else (day.shift,)
        for shift in shifts:
            if not (vehicle := self._rows.vehicles.get((day.tanker_id, shift))):
                continue
            if vehicle["id"] not in begun:
                document["vehicles"].remove(vehicle)
                del self._rows.vehicles[day.tanker_id, shift]
            for order in document["orders"]:
                if vehicle["id"] in order.get("vehicles", ()):
                    order["vehicles"].remove(vehicle["id"])
                    if not order["vehicles"]:
                        reason = f"Only {day.tanker.code} may deliver it, and it has broken down."
                        self._rows.snapshot.obstacles[order["id"]] = "no_tanker_allowed", reason

    def _refitted(self, tankers: Sequence[TankerFacts]) -> Iterator[str]:
        """A plan has one set of compartments for a tanker, which must hold what it carried."""
        for run, stops in (pair for facts in tankers for pair in facts.begun.items()):
            layout = self._rows.vehicles[run.trip.tanker_id, run.trip.shift]["compartments"]
            room = Counter(
                {n: c["litres"] if isinstance(c, dict) else c for n, c in enumerate(layout, 1)}
            )
            for drop in (drop for step in stops for drop in step.drops):
                room[drop.compartment] -= drop.litres
            if min(room.values()) < 0:
                yield (
                    f"{run.trip} has left, and the compartments of {run.trip.tanker_code} no "
                    "longer hold its load. Put them back for today, or mark it off the road."
                )

    def _settle_orders(self) -> Iterator[str]:
        """An order that is on board is what was loaded, whatever has been done to it since."""
        entries = {entry["id"]: entry for entry in self._document["orders"]}
        for order, carried in self._carried.items():
            step = self._steps[order]
            assert step.stop
            station = self._rows.station(step.site)
            if not (entry := entries.get(order)):
                entry = self._rows.order(step)
            lead = f"The order for {step.place} has been loaded"
            if entry["station"] != station:
                yield f"{lead}, and is now for another station. Put it back, and enter a new one."
            elif (more := Counter[str](entry["litres"]) - carried) and not entry.get("may_split"):
                yield (
                    f"{lead}, and is now for {figures.litres(more.total())} more. "
                    "Put it back as it was, and enter the extra litres as a new order."
                )
            else:
                _make_room_for(entry, carried)
                continue
            entry["litres"] = dict(carried)
            entry.pop("max_litres", None)


def _make_room_for(entry: Json, carried: Counter[str]) -> None:
    """Widen an order until it allows what is on board. Its top-ups stay top-ups."""
    least = Counter[str](entry["litres"])
    if least - carried:
        entry.pop("prize", None)  # the rest of it must follow
    if "max_litres" not in entry:
        entry["litres"] = dict(least | carried)
        return
    entry["max_litres"] = dict(Counter[str](entry["max_litres"]) | carried)
    if topped_up := [litres for product, litres in carried.items() if litres > least[product]]:
        entry["min_drop_litres"] = min(entry.get("min_drop_litres", 0), *topped_up)


def _start_no_earlier(vehicle: Json, minute: float) -> None:
    start, end = vehicle.get("shift", (0, NO_END))
    if minute > start:
        vehicle["shift"] = [min(minute, end), end]
