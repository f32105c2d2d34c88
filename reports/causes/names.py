"""What the causes and their parts are called, and what each means."""

from typing import NamedTuple

from reports.causes.method.causes import Cause

TITLES = {
    Cause.VOLUME: "Volume",
    Cause.DISTANCE: "Distance for each litre",
    Cause.FILL: "Fill",
    Cause.TANKERS: "Tankers used",
    Cause.WAITING: "Waiting",
    Cause.RATES: "Cost rates",
    Cause.PRICES: "Terminal prices",
}
MEANINGS = {
    Cause.VOLUME: "More or fewer litres, at the two periods' mean cost of a litre.",
    Cause.DISTANCE: (
        "How far each litre rode, and how fast: the length of its trip. "
        "The km of extra trips by emptier tankers count under fill."
    ),
    Cause.FILL: (
        "The extra trips that emptier tankers need, with their km and hours, "
        "and the extra time at the pump that smaller drops need."
    ),
    Cause.TANKERS: (
        "How many shifts the litres took, and whether larger, smaller, dearer or cheaper "
        "tankers did the work, at unchanged rates."
    ),
    Cause.WAITING: "Paid waits and breaks, for each litre, at unchanged rates.",
    Cause.RATES: (
        "Changes in the same tanker's cost of a shift, a trip, a km or an hour. "
        "Each rate is its average over the period."
    ),
    Cause.PRICES: "What fuel cost above its cheapest source, for each litre.",
}
ESTIMATES = {
    "days": (
        "Rates changed for too many shifts to trace each one, so every day is taken to have used "
        "its period's usual mix of tankers."
    ),
    "stations": (
        "Rates changed for too many stops to trace each one, so their effect is spread evenly "
        "over the work of each depot."
    ),
}
# For a cause that no single part explains: when it added to the cost, and when it saved.
BROADLY = {
    Cause.DISTANCE: ("longer and slower trips", "shorter and faster trips"),
    Cause.FILL: ("smaller loads and drops", "larger loads and drops"),
    Cause.TANKERS: ("a dearer use of tankers", "a cheaper use of tankers"),
    Cause.RATES: ("higher cost rates", "lower cost rates"),
}


class PartName(NamedTuple):
    title: str
    dearer: str
    cheaper: str


PART_NAMES = {
    "litres": PartName("Litres", "more volume", "less volume"),
    "trip_length": PartName("Length of trips", "longer trips", "shorter trips"),
    "speed": PartName("Driving speed", "slower driving", "faster driving"),
    "loads": PartName("Room left empty", "emptier tankers", "fuller tankers"),
    "handling": PartName(
        "Loading and unloading time",
        "more time loading and unloading",
        "less time loading and unloading",
    ),
    "shifts": PartName(
        "Number of shifts", "more tankers for the volume", "fewer tankers for the volume"
    ),
    "size": PartName("Size of tankers", "smaller tankers", "larger tankers"),
    "choice": PartName("Dearer or cheaper tankers", "dearer tankers", "cheaper tankers"),
    "waiting": PartName("Waiting", "more paid waiting", "less paid waiting"),
    "fixed_rate": PartName("Cost of a shift", "higher fixed costs", "lower fixed costs"),
    "trip_rate": PartName("Cost of a trip", "higher rates per trip", "lower rates per trip"),
    "km_rate": PartName("Cost of a km", "higher rates per km", "lower rates per km"),
    "hour_rate": PartName("Cost of an hour", "higher hourly rates", "lower hourly rates"),
    "wait_rate": PartName(
        "Cost of an hour's waiting", "higher rates for waiting", "lower rates for waiting"
    ),
    "surcharge": PartName("Surcharges", "higher terminal prices", "lower terminal prices"),
}
