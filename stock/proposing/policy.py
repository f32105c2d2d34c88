"""The figures that proposing is tuned by. docs/stock-method.md says how they were chosen."""

from dataclasses import dataclass

from stock.forecasting.minutes import HOUR
from stock.forecasting.outlook import BRISK, SLACK


@dataclass(frozen=True)
class Policy:
    # Cautions, in standard errors of a tank's own forecast.
    lasting_caution: float = BRISK  # that it lasts until the next delivery day
    arrival_caution: float = BRISK  # that the tanker comes before it is dry
    room_caution: float = SLACK  # that the drop fits
    # A tank must last this long into the next delivery day, or every tanker would be due at dawn.
    morning: float = 3 * HOUR
    narrowest_window: float = 2 * HOUR
    # A litre's value, as multiples of what it costs in haulage and in stops to bring it later.
    haulage_weight: float = 1.05
    stop_weight: float = 1.0
    # A slow product gets at most so many times the days of the station's tightest tank.
    longest_cover: float = 3.0
    # An optional order needs room for this part of the station's usual drop.
    least_room: float = 0.4


USUAL_POLICY = Policy()
