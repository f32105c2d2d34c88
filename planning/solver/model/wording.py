"""Figures and names as a dispatcher reads them."""

from collections.abc import Iterable

from planning.solver.model.problem import Problem

NAMES_LISTED = 5


def litres(amount: float) -> str:
    return f"{amount:,.0f} L"


def km(distance: float) -> str:
    return f"{distance:,.1f} km"


def kg(weight: float) -> str:
    return f"{weight:,.0f} kg"


def money(cost: float) -> str:
    return f"{cost:,.2f}".removesuffix(".00")


def clock(minutes: float) -> str:
    days, minute = divmod(round(minutes), 24 * 60)
    time = f"{minute // 60:02}:{minute % 60:02}"
    if days == 0:
        return time
    return f"{time} the next day" if days == 1 else f"{time} on day {days + 1}"


def time(problem: Problem, minutes: float) -> str:
    """Return what the clocks show, so many real minutes after midnight."""
    passed = (change.by for change in problem.clock_changes if change.at <= round(minutes))
    return clock(minutes + sum(passed))


def duration(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    if not hours:
        return f"{rest} min"
    return f"{hours} h {rest} min" if rest else f"{hours} h"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(names: Iterable[str]) -> str:
    """Return "A, B and C", cut short where the list is long."""
    shown = list(names)
    if len(shown) > NAMES_LISTED + 1:
        shown[NAMES_LISTED:] = [f"{len(shown) - NAMES_LISTED:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def site(problem: Problem, site_id: str) -> str:
    place = problem.stations.get(site_id) or problem.depots[site_id]
    return place.name or place.id


def product(problem: Problem, product_id: str) -> str:
    return problem.products[product_id].name or product_id


def station_of(problem: Problem, order_id: str) -> str:
    return site(problem, problem.orders[order_id].station)


def order(problem: Problem, order_id: str) -> str:
    return f"{station_of(problem, order_id)} (order {order_id})"
