"""A stock file's proposals, as orders of its problem."""

import datetime
import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import Any

from planning.solver.model.limits import MAX_FIGURE, MAX_ORDERS
from planning.solver.model.problem import ANY_TIME, Order
from stock.files.forecasts import FittedTank, days_from_reading, fitted_tanks
from stock.files.stock_file import StationEntry, StockFile
from stock.forecasting.minutes import midnight_of
from stock.forecasting.outlook import as_one, is_stale
from stock.proposing.chances import DAYS_AHEAD, next_chances
from stock.proposing.orders import propose
from stock.proposing.policy import USUAL_POLICY, Policy
from stock.proposing.stations import ManagedStation, Ordered, Proposal


def proposals_of(stock: StockFile, policy: Policy = USUAL_POLICY) -> list[Proposal]:
    """Return the most urgent first, and no more than one problem can hold."""
    orders = defaultdict(list)
    for order in stock.problem.orders.values():
        orders[order.station].append(order)
    read = (history.times[-1] for s in stock.stations for history in s.tanks if len(history.times))
    now = max(read, default=0.0)  # the file does not say when it was written
    stations = [_managed(stock, each, orders[each.id], now) for each in stock.stations]
    return propose(stock.problem, stations, policy)[: MAX_ORDERS - len(stock.problem.orders)]


def _managed(
    stock: StockFile, entry: StationEntry, orders: Sequence[Order], now: float
) -> ManagedStation:
    groups: dict[str, list[FittedTank]] = defaultdict(list)
    for tank in fitted_tanks(entry, stock.date):
        groups[tank.history.tank.product].append(tank)
    products, stale = {}, set()
    for product, tanks in groups.items():
        if known := [(tank, tank.forecast) for tank in tanks if tank.forecast]:
            days = days_from_reading([forecast for _, forecast in known], stock.date, DAYS_AHEAD)
            products[product] = as_one([tank.outlook(forecast, days) for tank, forecast in known])
            if any(is_stale(forecast, now) for _, forecast in known):
                stale.add(product)

    def windows_on(date: datetime.date) -> Sequence[tuple[float, float]]:
        return () if date in stock.days_off or date in entry.days_off else entry.windows

    tankers = stock.problem.tankers.values()
    allowed = (each for each in tankers if entry.tankers is None or each.id in entry.tankers)
    fleet_starts = min((tanker.shift[0] for tanker in allowed), default=0.0)
    midnight = midnight_of(stock.date)
    return ManagedStation(
        id=entry.id,
        products=products,
        midnight=midnight,
        windows=windows_on(stock.date),
        next_chances=next_chances(stock.date, windows_on, fleet_starts),
        not_before=max(fleet_starts, stock.problem.not_before),
        service_minutes=entry.service_minutes,
        tankers=entry.tankers,
        min_drop_litres=dict.fromkeys(products, entry.min_drop_litres),
        stale=frozenset(stale),
    ).with_orders(
        Ordered(midnight + order.window[0], {} if order.is_optional else order.litres, order.most)
        for order in orders
    )


def problem_with(stock: StockFile, proposals: Sequence[Proposal]) -> dict[str, Any]:
    """Return the file's problem with these orders after its own, and nothing else changed."""
    entries, taken = {entry.id: entry for entry in stock.stations}, set(stock.problem.orders)
    orders = list(stock.document.get("orders", ()))
    for proposal in proposals:
        stem = proposal.station[:900]
        names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        taken.add(name := next(name for name in names if name not in taken))
        orders.append({"id": name} | _order(stock, entries[proposal.station], proposal))
    return {**stock.document, "orders": orders}


def _order(stock: StockFile, entry: StationEntry, proposal: Proposal) -> dict[str, Any]:
    windows = [[opens, min(closes, MAX_FIGURE)] for opens, closes in proposal.windows]
    is_any_time = proposal.windows[0][0] == ANY_TIME[0] and proposal.windows[0][1] == math.inf
    allowed = entry.tankers
    optional = {
        "window": windows[0] if len(windows) == 1 and not is_any_time else None,
        "windows": windows if len(windows) > 1 else None,
        "service_minutes": entry.service_minutes or None,
        "vehicles": None if allowed is None else [t for t in stock.problem.tankers if t in allowed],
        "min_drop_litres": proposal.min_drop_litres or None,
        "prize": proposal.prize,
        "priority": None if proposal.priority == "normal" else proposal.priority,
        "may_split": proposal.may_split or None,
    }
    return {
        "station": proposal.station,
        "litres": dict(proposal.litres),
        "max_litres": dict(proposal.max_litres),
        "litre_value": dict(proposal.litre_value),
    } | {key: value for key, value in optional.items() if value is not None}
