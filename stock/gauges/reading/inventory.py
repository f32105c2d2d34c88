import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


class GaugeError(ValueError):
    """The text, or one report in it, cannot be read."""


class Level(NamedTuple):
    """One tank of a report, in the gauge's own unit."""

    tank: str
    product: str
    volume: float | None
    ullage: float | None = None
    doubt: str = ""  # why the volume is not to be stored


@dataclass(frozen=True)
class Inventory:
    line: int
    site: tuple[str, ...] = ()  # only the display form names it
    # What the gauge's clock showed: more than one where the date can be read in several ways.
    times: Sequence[datetime.datetime] = ()
    levels: Sequence[Level] = ()
    fault: str = ""
    written_time: str = ""
    year_first: datetime.datetime | None = None  # a rare order, so taken only if it is recent

    def time_nearest(self, now: datetime.datetime) -> datetime.datetime:
        """`now` is what the site's clocks show."""
        is_recent = self.year_first and abs(self.year_first - now) < datetime.timedelta(days=60)
        rare = [self.year_first] if self.year_first and (is_recent or not self.times) else []
        return min([*self.times, *rare], key=lambda time: abs(time - now))

    @property
    def is_date_in_doubt(self) -> bool:
        return len(self.times) > 1


NO_VOLUME = "The gauge gives no volume."
