"""The seven causes, and the parts of each."""

from enum import StrEnum


class Cause(StrEnum):
    VOLUME = "volume"
    DISTANCE = "distance"
    FILL = "fill"
    TANKERS = "tankers"
    WAITING = "waiting"
    RATES = "rates"
    PRICES = "prices"


PARTS = {
    Cause.VOLUME: ("litres",),
    Cause.DISTANCE: ("trip_length", "speed"),
    Cause.FILL: ("loads", "handling"),
    Cause.TANKERS: ("shifts", "size", "choice"),
    Cause.WAITING: ("waiting",),
    Cause.RATES: ("fixed_rate", "trip_rate", "km_rate", "hour_rate", "wait_rate"),
    Cause.PRICES: ("surcharge",),
}
