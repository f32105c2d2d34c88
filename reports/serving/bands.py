"""How a station's cost is marked, on the map and in the table. Each band has a shape of its own."""

from typing import NamedTuple

from reports.serving.reasons import DEAR_PERCENT
from reports.serving.served import Served


class Band(NamedTuple):
    key: str
    label: str
    least_percent: int  # above the usual


BANDS = (
    Band("dearest", "Double or more", 100),
    Band("dear", f"{DEAR_PERCENT}% or more above", DEAR_PERCENT),
    Band("usual", "About usual", -DEAR_PERCENT + 1),
    Band("cheap", f"{DEAR_PERCENT}% or more below", -100),
)


def band_of(served: Served) -> Band:
    percent = served.percent_above or 0
    return next((band for band in BANDS if percent >= band.least_percent), BANDS[-1])
