"""Why a station gets an order, in a dispatcher's words."""

from planning.solver.model import wording
from planning.solver.model.problem import Problem
from stock.forecasting.minutes import DAY, shown_at
from stock.proposing.needs import Need
from stock.proposing.stations import Urgency

SAID_MINUTES = 10  # a forecast is no finer


def as_said(time: float) -> float:
    """Round a run-out down. Every page does it alike, so that they name the same time."""
    return round(time) // SAID_MINUTES * SAID_MINUTES


def reason_for(problem: Problem, need: Need) -> str:
    sentences = [_outlook(problem, need), _verdict(need)]
    if stale := [product for product in need.station.products if product in need.station.stale]:
        read_at = min(need.station.products[product].read_at for product in stale)
        names = wording.listing(wording.product(problem, product) for product in stale)
        sentences.append(
            f"The last good reading of {names} is from {_when(need, read_at)}, "
            "so the margin is wider."
        )
    return " ".join(sentences)


def _outlook(problem: Problem, need: Need) -> str:
    name = wording.product(problem, need.tightest)
    name, dry_at = name[:1].upper() + name[1:], need.dry_at[need.tightest]
    if need.runs_out is None:
        return "Its tanks last for weeks."
    sentence = f"{name} runs out {_when(need, need.runs_out)}"
    if need.urgency is Urgency.COULD or need.runs_out - dry_at < 60:
        return sentence + "."
    return f"{sentence}, or {_when(need, dry_at)} if sales are brisk."


def _verdict(need: Need) -> str:
    chances, room = need.station.next_chances, wording.litres(sum(need.most.values()))
    next_day = _day(need, chances[0][0]) if chances else ""
    if need.station.windows and need.runs_out is not None and need.runs_out < need.opening:
        return f"That is before a tanker can come on {_day(need, need.opening)}."
    if need.urgency is Urgency.MUST:
        return (
            f"It cannot safely wait for {next_day}." if chances else "No later day has deliveries."
        )
    if need.urgency is Urgency.SHOULD and chances:
        return f"It must go on {next_day} otherwise, and has room for {room}."
    return f"It has room for {room}, if a tanker passes near."


def _day(need: Need, time: float) -> str:
    shown = shown_at(time)
    is_near = -2 * DAY <= time - need.station.midnight < 5 * DAY
    return f"{shown:%A}" if is_near else f"{shown:%A} {shown.day} {shown:%B}"


def _when(need: Need, time: float) -> str:
    """The hour is worth saying only of the nearest days."""
    if time - need.station.midnight >= 3 * DAY:
        return _day(need, time)
    return f"{_day(need, as_said(time))} at {shown_at(as_said(time)):%H:%M}"
