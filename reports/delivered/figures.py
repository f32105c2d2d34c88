"""What the report says of any set of stops. None is unknown, and never 0."""

from typing import NamedTuple


class Figures(NamedTuple):
    planned_stops: int
    planned_litres: int
    unrecorded_stops: int
    unrecorded_litres: int
    # The rest are known only where something was recorded.
    records: int
    due_litres: int | None  # planned for the stops that have records
    delivered_litres: int | None
    short_litres: int | None
    failed_stops: int | None
    short_stops: int | None
    retains: int | None
    retained_litres: int | None
    untimed_stops: int | None
    # These are known only where a stop has a real time, or failed.
    judged_stops: int
    on_time_stops: int | None
    after_window_stops: int | None
    behind_plan_stops: int | None
    early_stops: int | None
    # And this where a tank was read.
    run_outs: int | None = None

    @classmethod
    def of(cls, sums: dict[str, int]) -> "Figures":
        judged = sums["records"] - sums["untimed_stops"]
        figures: dict[str, int | None] = {**sums, "judged_stops": judged}
        if not sums["records"]:
            figures |= dict.fromkeys(NEED_RECORDS)
        if not judged:
            figures |= dict.fromkeys(NEED_TIMES)
        return cls._make(map(figures.get, cls._fields))

    @property
    def recorded_stops(self) -> int:
        return self.planned_stops - self.unrecorded_stops

    @property
    def unknown_stops(self) -> int:
        """Of which nobody can say whether they were on time."""
        return self.unrecorded_stops + (self.untimed_stops or 0)

    @property
    def late_stops(self) -> int | None:
        late = (self.after_window_stops or 0) + (self.behind_plan_stops or 0)
        return late if self.judged_stops else None

    @property
    def on_time_percent(self) -> float | None:
        return 100 * (self.on_time_stops or 0) / self.judged_stops if self.judged_stops else None

    @property
    def troubles(self) -> int:
        counts = self.late_stops, self.early_stops, self.failed_stops, self.short_stops
        return sum(count or 0 for count in (*counts, self.run_outs))


NEED_RECORDS = (
    "due_litres",
    "delivered_litres",
    "short_litres",
    "failed_stops",
    "short_stops",
    "retains",
    "retained_litres",
    "untimed_stops",
)
NEED_TIMES = ("on_time_stops", "after_window_stops", "behind_plan_stops", "early_stops")
