"""A day under way, with four things for the dispatcher to act on.

Each befalls another tanker. In the first hours after midnight there has not been time for all.
"""

import math
from collections.abc import Iterator, Sequence

from deliveries.demo.driving import Done, Mishap, drive, timetable
from deliveries.demo.logbook import Logbook
from deliveries.models import Kind, Reason
from deliveries.progress import Progress, Step

BROKEN_FOR = (20, 5, 40, 60, 80, 100)  # minutes, like the next three
SILENT_FOR = 75  # since the first report that did not come
LATE_SINCE = 5
LATE_BY = 20  # past the window's closing

Timetables = dict[Progress, list[Done]]


def drive_until(days: Sequence[Progress], now: float) -> None:
    logbook, free = Logbook(), {progress: timetable(progress) for progress in days}
    for incident in (_fall_silent, _break_down, _run_late, _deliver_short):
        if progress := incident(logbook, free, now):
            del free[progress]
    for progress, steps in free.items():
        drive(logbook, progress, _until(steps, now), {})
    logbook.save()


def _until(steps: list[Done], minute: float) -> list[Done]:
    return [done for done in steps if done.minute <= minute]


def _run_late(logbook: Logbook, free: Timetables, now: float) -> Progress | None:
    """Hold up the tanker that has least time to spare."""
    at = max(now - LATE_SINCE, 0)
    spare = {
        progress: minutes
        for progress, steps in free.items()
        if steps and steps[0].step.start <= now + 60
        if (minutes := min(_time_to_spare(steps, at), default=math.inf)) < math.inf
    }
    if progress := min(spare, key=spare.__getitem__, default=None):
        drive(logbook, progress, _until(free[progress], at), {})
        minutes = 15 * math.ceil((max(spare[progress], 0) + LATE_BY) / 15)
        logbook.add(progress, Kind.LATE, at, minutes=minutes, note="Diverted round a closed road.")
    return progress


def _time_to_spare(steps: list[Done], at: float) -> Iterator[float]:
    """Yield for each stop that is ahead the delay that would take it past its window."""
    return (
        step.windows[-1][1] - step.start + _waits(steps, at, step)
        for _, step, minute in steps
        if step.stop and minute > at
    )


def _waits(steps: list[Done], at: float, last: Step) -> float:
    ahead = (step for _, step, minute in steps if minute > at and step.start <= last.start)
    return sum(step.start - step.planned_from - step.leg for step in ahead)


def _break_down(logbook: Logbook, free: Timetables, now: float) -> Progress | None:
    """Stop the tanker that has fuel on board for most stops, as lately as one had any."""
    for at in (now - minutes for minutes in BROKEN_FOR):
        on_board = {progress: _on_board(steps, at) for progress, steps in free.items()}
        if any(on_board.values()):
            progress = max(on_board, key=lambda each: len(on_board[each]))
            drive(logbook, progress, _until(free[progress], at), {})
            note = "Air leak in the brakes. Parked in a lay-by, and the fitter is on the way."
            logbook.add(progress, Kind.BROKEN, at, on_board[progress][0].run, note=note)
            return progress
    return None


def _on_board(steps: list[Done], at: float) -> list[Done]:
    begun = {done.run for done in _until(steps, at)}
    return [done for done in steps if done.run in begun and done.step.stop and done.minute > at]


def _deliver_short(logbook: Logbook, free: Timetables, now: float) -> Progress | None:
    """The latest stop that was made took less than its order."""
    made = [(p, done) for p, steps in free.items() for done in _until(steps, now) if done.step.stop]
    if not made:
        return None
    progress, last = max(made, key=lambda pair: pair[1].minute)
    drive(logbook, progress, _until(free[progress], now), {last.step: Mishap(Reason.TANK_FULL)})
    return progress


def _fall_silent(logbook: Logbook, free: Timetables, now: float) -> Progress | None:
    for progress, steps in free.items():
        reported = _until(steps, now - SILENT_FOR)[:-1]
        if reported and steps[-1].minute > now:
            drive(logbook, progress, reported, {})
            return progress
    return None
