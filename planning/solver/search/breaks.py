"""Asks the scheduler what breaks, and gaps between windows, add to a day; and remembers."""

import numpy as np

from planning.solver.backends.compiled_rules import Scheduler, scheduler, timing, tolerances
from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import Floats, Ints, KernelStruct
from planning.solver.rules.timing import Stretch
from planning.solver.search.cargo import KEY_BITS, KEY_MASK
from planning.solver.search.model import ANY_TIME_WINDOW, Model, leaving_time
from planning.solver.search.times import least_overrun, length_of, violation_of

ANSWER_BITS = 15


class Breaks(KernelStruct):
    """Answers are remembered under a 62-bit hash of a day's type and nodes."""

    scheduler: Scheduler
    node_key: Ints
    type_key: Ints
    keys: Ints
    answers: Floats  # for each key, a violation and some minutes
    shift: int
    trial: Ints  # a row of nodes to ask about

    def __init__(self, model: Model) -> None:
        is_used, rng = model.is_scheduled.any(), np.random.default_rng(0)
        bits, calls = (
            (ANSWER_BITS, model.most_nodes + len(model.pin_kind) + 1) if is_used else (0, 0)
        )
        super().__init__(
            scheduler=Scheduler(calls, model.window_opens, model.window_closes),
            node_key=rng.integers(KEY_MASK, size=len(model.site)),
            type_key=rng.integers(KEY_MASK, size=model.tanker_types),
            keys=np.full(2**bits, -1),
            answers=np.zeros(2 * 2**bits),
            shift=KEY_BITS - bits,
            trial=np.zeros(model.most_nodes),
        )


@inner_kernel
def overhead(
    model: Model, breaks: Breaks, tanker_type: int, nodes: Ints, size: int
) -> tuple[float, float]:
    """Return a day's violation and its minutes on duty, beyond those that its stretches show."""
    key = breaks.type_key[tanker_type]
    for position in range(size):
        key ^= (key & (KEY_MASK >> 7)) << 7
        key = ((key ^ key >> 9) + breaks.node_key[nodes[position]]) & KEY_MASK
    slot = key >> breaks.shift
    if breaks.keys[slot] != key:
        _list_calls(model, breaks.scheduler, tanker_type, nodes, size)
        answer = _ask(model, breaks.scheduler, tanker_type)
        breaks.keys[slot] = key
        breaks.answers[2 * slot], breaks.answers[2 * slot + 1] = answer
    return breaks.answers[2 * slot], breaks.answers[2 * slot + 1]


@inner_kernel
def _ask(model: Model, s: Scheduler, tanker_type: int) -> tuple[float, float]:
    plain, worked, driving = scheduler.first_duty(s).day, 0.0, 0.0
    for call in range(s.calls):
        opens, closes = s.opens[s.first_window[call]], s.closes[s.last_window[call]]
        plain = timing.join(plain, s.leg[call], timing.call(opens, closes, s.minutes[call]))
        worked, driving = worked + s.leg[call] + s.minutes[call], driving + s.leg[call]
    day = scheduler.follow(s, True)
    if not (plain.time_warp or least_overrun(model, tanker_type, worked, driving)):
        day = _bettered(model, s, tanker_type, plain, day)
    violation = violation_of(model, tanker_type, day, worked, driving)
    violation -= violation_of(model, tanker_type, plain, worked, driving)
    return tolerances.past(violation, 0.0), max(length_of(day) - length_of(plain), 0.0)


@inner_kernel
def _bettered(
    model: Model, s: Scheduler, tanker_type: int, plain: Stretch, day: Stretch
) -> Stretch:
    """The exact search is dear, so it is left out where the greedy day is good enough."""
    enough = timing.shortest(plain) if model.wait_cost[tanker_type] else model.max_duty[tanker_type]
    if not (day.time_warp or tolerances.past(timing.shortest(day), enough)):
        return day
    length = scheduler.search(s)
    if length < np.inf and (day.time_warp or length < timing.shortest(day)):
        return timing.work(length)
    return day


@inner_kernel
def _list_calls(model: Model, s: Scheduler, tanker_type: int, nodes: Ints, size: int) -> None:
    """Hand a day to the scheduler, as `rules/itinerary.py` does."""
    _set_rule(model, s, tanker_type)
    here, leaves = model.origin[tanker_type], leaving_time(model, tanker_type, nodes)
    if not s.is_resumed:
        s.shift_start = leaves
    elif leaves > s.shift_start:
        window = model.leaving_window
        scheduler.add_call(s, scheduler.LOADING, 0.0, 0.0, window, window)
    for position in range(size - 1):
        node, following = nodes[position], nodes[position + 1]
        leg, minutes, here = (
            model.minutes[here][model.site[node]],
            model.service[node],
            model.site[node],
        )
        if node < model.first_lock:
            first, last = model.first_window[node], model.last_window[node]
            scheduler.add_call(s, scheduler.STOP, leg, minutes, first, last)
        elif node < model.deliveries:
            _add_locked_trip(model, s, node - model.first_lock)
        else:
            if model.first_lock <= following < model.deliveries:
                node, minutes = following, minutes - s.slack
            first, last = model.first_window[node], model.last_window[node]
            scheduler.add_call(s, scheduler.LOADING, leg, minutes, first, last)
    leg, window = model.minutes[here][model.site[nodes[size - 1]]], model.home_window[tanker_type]
    scheduler.add_call(s, scheduler.HOME, leg, 0.0, window, window)


@inner_kernel
def _set_rule(model: Model, s: Scheduler, tanker_type: int) -> None:
    s.calls, s.shift_start, s.slack = 0, model.shift_start[tanker_type], model.slack[tanker_type]
    s.break_minutes, s.stops_count = (
        model.break_minutes[tanker_type],
        model.stops_count[tanker_type],
    )
    s.after_driving, s.after_work = model.after_driving[tanker_type], model.after_work[tanker_type]
    s.is_resumed, s.driven = model.is_resumed[tanker_type], model.driven_since_break[tanker_type]
    s.rested_at, s.parked_at = model.rested_at[tanker_type], model.parked_at[tanker_type]
    s.length_matters = model.wait_cost[tanker_type] > 0 or model.max_duty[tanker_type] < np.inf


@inner_kernel
def _add_locked_trip(model: Model, s: Scheduler, lock: int) -> None:
    for pin in range(model.first_pin[lock], model.first_pin[lock + 1]):
        kind, leg, minutes = model.pin_kind[pin], model.pin_leg[pin], model.pin_minutes[pin]
        scheduler.add_call(s, kind, leg, minutes, ANY_TIME_WINDOW, ANY_TIME_WINDOW)
