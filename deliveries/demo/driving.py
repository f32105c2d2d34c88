"""An invented driver, who keeps near the plan and reports each step."""

import datetime
import random
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from accounts.models import User
from deliveries.confirming import KINDS
from deliveries.demo.logbook import Logbook
from deliveries.models import Kind, Reason, Source
from deliveries.progress import Progress, Run, Step

CORRECTED_AFTER = datetime.timedelta(minutes=40)
# Minutes past its setting, at a station with a long hose run and a slow fill point.
SLOW_UNLOADING = {"S164": 16}
NOTES = {
    Reason.TANK_FULL: "The gauge read higher than the order allowed for.",
    Reason.CLOSED: "Shut early, and nobody has the key to the fill points.",
    Reason.NO_ACCESS: "Roadworks across the forecourt entrance.",
}


class Done(NamedTuple):
    run: Run
    step: Step
    minute: float  # when it ends


class Mishap(NamedTuple):
    reason: Reason  # a full tank takes part of its order, and the others take none
    corrected_by: User | None = None  # the driver first tapped "as planned"


def timetable(progress: Progress, jam_chance: float = 0.0) -> list[Done]:
    """Time the steps that are ahead. Delays build up, and a planned wait makes up for them."""
    chance = random.Random(f"{progress.day.date} {progress.day.label}")
    delay, steps = 0.0, []
    for run in progress.runs:
        for step in (each for each in run.steps if each.is_ahead):
            gain = min(3.0, (step.leg + step.minutes) / 4)
            held_up = chance.uniform(10, 25) if chance.random() < 0.04 else chance.uniform(-gain, 5)
            delay = max(delay - (step.start - step.arrival) + held_up, 0.0)
            if jam_chance and chance.random() < jam_chance:
                delay += chance.uniform(30, 70)
            delay += SLOW_UNLOADING.get(step.stop.station_code, 0) if step.stop else 0
            steps.append(Done(run, step, step.end + delay))
    return steps


def drive(
    logbook: Logbook, progress: Progress, steps: list[Done], mishaps: Mapping[Step, Mishap]
) -> None:
    """Report these steps, and put back at the depot whatever a trip did not deliver."""
    left = {run: run.left_on_board for run in progress.runs}
    for done in steps:
        run, step, minute = done
        if step in mishaps:
            left[run] += step.litres - _go_wrong(logbook, progress, done, mishaps[step])
            continue
        if step is run.back and left[run]:
            logbook.add(progress, Kind.RETURNED, minute, run, litres=left[run])
        logbook.add(progress, KINDS[step.kind], minute, run, step)


def _go_wrong(logbook: Logbook, progress: Progress, done: Done, mishap: Mishap) -> Counter[int]:
    """Return the litres that the station took."""
    run, step, minute = done
    fields: dict[str, object] = {"reason": mishap.reason, "note": NOTES[mishap.reason]}
    kind, litres = Kind.FAILED, Counter[int]()
    if mishap.reason == Reason.TANK_FULL:
        ((product, most),) = step.litres.most_common(1)
        kind, litres = Kind.DELIVERED, step.litres - Counter({product: most // 30 * 10})
    if mishap.corrected_by:
        mistake = logbook.add(progress, Kind.DELIVERED, minute, run, step)
        fields |= {
            "corrects": mistake,
            "source": Source.DISPATCHER,
            "user": mishap.corrected_by,
            "entered_at": mistake.at + CORRECTED_AFTER,
            "note": "Corrected from the meter's ticket.",
        }
    logbook.add(progress, kind, minute, run, step, litres, **fields)
    return litres
