"""The ranking, and one station's visits, as spreadsheet tables."""

from typing import Any

from reports.ledger.sums import as_money
from reports.names import ELSEWHERE
from reports.pages import Table
from reports.serving.figures import FIGURES, PARTS, RATE, Figure
from reports.serving.ranking import Line, Ranking
from reports.serving.reasons import DEAR_PERCENT, FEW_VISITS
from reports.serving.served import Served
from reports.serving.visits import Visit

METHOD = {
    "Distance and driving": "A stop bears what it adds to the way, averaged over every order in "
    "which the trip's stops could have joined it (the Shapley value).",
    "Unloading and fuel surcharge": "These are the stop's own.",
    "Loading and the cost per trip": "These go by litres.",
    "Waiting": "A wait for a window goes to the stop that was waited for. "
    "Other waits and breaks go by time.",
    "Fixed cost": "All a shift's stops bear its fixed cost, by their time. "
    "A plan shows it on the shift's first trip.",
    "Usual": "The figure over all the stops of the depot whose tankers came, in this period.",
    "Above usual": "The cost, less what the same litres would cost at the usual rate.",
    "Dear": f"{DEAR_PERCENT}% or more above the usual rate. Only a dear station is given reasons, "
    f"the weightiest first. With {FEW_VISITS} visits or fewer, they may be chance.",
}


def notes(ranking: Ranking) -> Table:
    scope = ranking.scope
    covered = {
        "Period": f"Approved plans for {scope.period}.",
        "Depots": ", ".join(depot.label for depot in ranking.depots),
    }
    return ["Subject", "Note"], list((covered | METHOD).items())


def ranking_table(ranking: Ranking, lines: list[Line] | None = None) -> Table:
    """With no `lines`, it has every station and the total."""
    currency = ranking.scope.currency
    header = ["Rank", "Station", "Name", "Retired", "Served from"]
    header += [f"Cost ({currency})", "Litres", "Visits", f"Cost per 1,000 L ({currency})"]
    header += [f"Usual cost per 1,000 L ({currency})", "Against usual (%)"]
    header += [f"Above usual ({currency})", "Why it is dear"]
    for figure in FIGURES[1:]:
        header += [figure.heading(currency), f"Usual: {figure.heading(currency)}"]
    header += [part.heading(currency) for part in PARTS]
    rows = [_row(line) for line in lines or ranking.lines]
    if not lines:
        wholes = {ELSEWHERE: ranking.elsewhere, "Total": ranking.total}
        rows += [[None, None, name, None, None, *_cost(s)] for name, s in wholes.items() if s]
    return header, rows


def _row(line: Line) -> list[Any]:
    station, served = line.station, line.served
    return [
        *(line.rank, station.code, station.name, station.retired, line.depot_names),
        *_cost(served),
        line.why,
        *(value for figure in FIGURES[1:] for value in _pair(served, figure)),
        *(as_money(served.sums[part.top]) for part in PARTS),
    ]


def _cost(served: Served) -> list[Any]:
    compared = *_pair(served, RATE), served.percent_above, round(served.above_usual, 2)
    return [served.cost, served.litres, served.visits, *compared]


def _pair(served: Served, figure: Figure) -> list[float | None]:
    values = served.own(figure), served.usual(figure)
    return [None if value is None else round(value, figure.places) for value in values]


def visits_table(visits: list[Visit], currency: str) -> Table:
    amounts = "Whole trip", "Share of the trip", "Fixed cost moved", "Cost"
    header = ["Date", "Plan", "Tanker", "Shift", "Trip", "Visits", "Litres", "Share of km"]
    return [*header, *(f"{name} ({currency})" for name in amounts)], [
        [
            *(visit.date, visit.plan, visit.tanker, visit.shift, visit.trip),
            *(int(not visit.continues), visit.litres, round(visit.km, 1)),
            *(visit.trip_cost, visit.trip_share, visit.moved_cost, visit.cost),
        ]
        for visit in visits
    ]
