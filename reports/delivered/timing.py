"""What a driver's day's reports tell of when unloading began, and of how long it took."""

import datetime
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from deliveries.models import Kind, Report, Source, StopDips
from deliveries.models.reports import AT_A_STOP
from deliveries.standing import standing
from planning.display.times import minutes_at
from planning.models import Stop, Trip
from planning.solver.model.problem import Order

UNKNOWN = math.nan
STEPS = (Kind.LOADED, *AT_A_STOP, Kind.BACK)
LEAST_UNLOADING = 3  # minutes; a dip that is nearer to the report was entered along with it
LEAST_PAUSE = 1  # minute of planned waiting
SAME_MOMENT = 2 / 60  # minutes
ENTERED_AT_ONCE = datetime.timedelta(seconds=30)


def off_window(windows: Sequence[tuple[float, float]], due_at: float, began_at: float) -> float:
    """Return the minutes after a closing, or below 0 before an opening. Inside any, it is 0."""
    if any(opens <= began_at <= closes for opens, closes in windows):
        return 0.0
    closed = [closes for _, closes in windows if closes < began_at]
    coming = [opens for opens, _ in windows if opens > began_at]
    if not closed or (coming and began_at < due_at):
        return began_at - coming[0]
    return began_at - closed[-1]


@dataclass
class DayTimes:
    date: datetime.date
    log: Sequence[Report]  # all the day's
    dips: Mapping[tuple[int | None, int], StopDips]  # by order and visit
    trips: Mapping[int | None, Trip]  # the day's, in every plan that was ever approved
    stops: Mapping[int | None, Stop]  # of those trips
    as_ordered: Callable[[Stop], Order]  # in the stop's plan

    def times_of(self, report: Report) -> dict[str, float]:
        """For a delivery or a failure."""
        stop, ended = self._stop_worked_from(report), self._minute(report)
        times = dict.fromkeys(("began_at", "reported_at", "off_window"), UNKNOWN)
        if self._is_real(report):
            times["reported_at"] = ended
            if report.kind == Kind.DELIVERED:
                order, dipped = self.as_ordered(stop), self._dipped_at(report)
                began = ended - order.service_minutes if math.isnan(dipped) else dipped
                times["began_at"] = began
                times["off_window"] = off_window(order.windows, stop.start, began)
        return times | {"due_at": stop.start}

    def durations_of(self, report: Report, is_usual: bool) -> dict[str, float]:
        """`is_usual` says that it took all its litres, and was given the station's own minutes."""
        stop, ended = self.stops[report.stop_id], self._minute(report)
        since_dip = since_report = drive = return_drive = planned_return = UNKNOWN
        if is_usual and self._is_real(report):
            since_dip = ended - self._dipped_at(report)
            if last := self._straight_from(report):
                drive = stop.arrival - self._planned_end(last)
                if not self._would_wait(stop, self._minute(last) + drive):
                    since_report = ended - self._minute(last)
        back = next((each for each, last in self._before.items() if last is report), None)
        if back and back.kind == Kind.BACK and self._straight_from(back):
            return_drive = self._minute(back) - ended
            planned_return = self._planned_end(back) - stop.end
        return {
            "since_dip": since_dip,
            "since_report": since_report,
            "planned_drive": drive,
            "return_drive": return_drive,
            "planned_return": planned_return,
        }

    @cached_property
    def reports(self) -> list[Report]:
        """Those that stand, in order of time."""
        return sorted(standing(self.log), key=lambda report: (report.at, report.pk))

    @cached_property
    def _before(self) -> dict[Report, Report]:
        steps = (report for report in self.reports if report.kind in STEPS)
        return {report: last for last, report in pairwise(steps)}

    def _minute(self, report: Report) -> float:
        return minutes_at(self.date, report.at)

    def _planned_end(self, report: Report) -> float:
        if report.stop_id:
            return self.stops[report.stop_id].end
        trip = self.trips[report.trip_id]
        return trip.departure if report.kind == Kind.LOADED else trip.end

    def _stop_worked_from(self, report: Report) -> Stop:
        """A plan that was approved after the event has its time as reported, so is never missed."""
        own = self.stops[report.stop_id]
        alike = [own, *(stop for stop in self.stops.values() if stop.order_id == own.order_id)]
        earlier = {
            stop: approved_at
            for stop in alike
            if (approved_at := stop.trip.plan.approved_at) and approved_at <= report.at
            if not stop.trip.begun or stop.end > minutes_at(self.date, approved_at)
        }
        if own in earlier or not earlier:
            return own
        visits = [stop for stop in earlier if earlier[stop] == max(earlier.values())]
        return sorted(visits, key=lambda stop: stop.start)[min(report.visit, len(visits)) - 1]

    def _is_real(self, report: Report) -> bool:
        """Whether someone saw it happen then. Confirming a day only copies the plan's times."""
        source = report
        while kept := next(
            (old for old in self.log if old.pk == source.corrects_id and old.at == source.at), None
        ):
            source = kept
        if source.source != Source.DISPATCHER or source.entered_at - source.at < ENTERED_AT_ONCE:
            return source.source != Source.CONFIRMED
        # Afterwards, a dispatcher is offered the expected time. One that is typed has no seconds.
        offered = (abs(self._minute(report) - end) < SAME_MOMENT for end in self._expected(report))
        return not (report.at.second or any(offered))

    def _expected(self, report: Report) -> Iterator[float]:
        end = self._planned_end(report)
        yield end
        if last := self._before.get(report):
            paced = end + self._minute(last) - self._planned_end(last)
            yield paced
            if stop := self.stops.get(report.stop_id):
                yield paced - (stop.start - stop.arrival)

    def _would_wait(self, stop: Stop, arrival: float) -> bool:
        is_early = off_window(self.as_ordered(stop).windows, stop.start, arrival) < -LEAST_PAUSE
        return is_early or stop.start - stop.arrival > LEAST_PAUSE

    def _dipped_at(self, report: Report) -> float:
        """Return the time of the dip before unloading, if it marks the start."""
        dips, last = self.dips.get((report.order_id, report.visit)), self._before.get(report)
        # Levels before and after that came in one entry were both typed afterwards.
        if not dips or not dips.before or (dips.after and len(dips.keys) == 1):
            return UNKNOWN
        dipped = minutes_at(self.date, dips.dipped_at)
        is_between = (self._minute(last) if last else 0) <= dipped
        is_between = is_between and dipped <= self._minute(report) - LEAST_UNLOADING
        waits = self._would_wait(self.stops[report.stop_id], dipped)
        return dipped if is_between and not waits else UNKNOWN

    def _straight_from(self, report: Report) -> Report | None:
        """Return the report of the step before, if the tanker came from there without a halt."""
        last, trip = self._before.get(report), self.trips[report.trip_id]
        if not last or last.trip_id != trip.pk or trip.begun or last.kind == Kind.BACK:
            return None
        since, until = self._planned_end(last), self._planned_end(report)
        skipped = (
            stop.trip_id == trip.pk and since < stop.end < until for stop in self.stops.values()
        )
        rests = (since - LEAST_PAUSE <= pause["start"] < until for pause in trip.breaks)
        if since >= until or any(skipped) or any(rests) or self._was_held_up(last, report):
            return None
        is_timed = self._is_real(last) and self._is_real(report)
        return last if is_timed and self._minute(report) - self._minute(last) >= 1 else None

    def _was_held_up(self, last: Report, report: Report) -> bool:
        return any(
            each.kind in (Kind.LATE, Kind.BROKEN, Kind.REPAIRED)
            and each.at <= report.at
            and each.at + datetime.timedelta(minutes=each.minutes or 0) >= last.at
            for each in self.reports
        )
