"""A stock file's forecasts, tank by tank."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stock.files.stock_file import StationEntry, StockFile
from stock.forecasting.fitting import Fitted, fit_station
from stock.forecasting.minutes import DAY, day_number, midnight_of
from stock.forecasting.outlook import Outlook, not_yet_shown, outlook_of, sales_by_day
from stock.forecasting.records import HISTORY_DAYS, Forecast, History, what_it_lacks
from stock.forecasting.sifting import Flag

DAYS_SHOWN, RUN_OUT_DAYS = 7, 366


@dataclass(frozen=True, eq=False)
class FittedTank:
    history: History
    fitted: Fitted
    lacks: str

    @property
    def forecast(self) -> Forecast | None:
        return None if self.lacks else self.fitted.forecast

    def outlook(self, forecast: Forecast, days: range) -> Outlook:
        outlook = outlook_of(self.history.tank, forecast, days[0], days[-1])
        return outlook.receiving(not_yet_shown(forecast, self.history.deliveries))


def fitted_tanks(station: StationEntry, date: datetime.date) -> list[FittedTank]:
    tanks, oldest = [], midnight_of(date) - HISTORY_DAYS * DAY
    for history, fitted in zip(station.tanks, fit_station(station.tanks), strict=True):
        recent = fitted.forecast if fitted.forecast and fitted.forecast.read_at > oldest else None
        tanks.append(FittedTank(history, fitted, what_it_lacks(history.tank, recent)))
    return tanks


def days_from_reading(forecasts: Sequence[Forecast], date: datetime.date, ahead: int) -> range:
    days = [day_number(date), *(int(forecast.read_at // DAY) for forecast in forecasts)]
    return range(min(days), max(days) + ahead + 1)


def forecast_lines(stock: StockFile) -> Iterator[dict[str, Any]]:
    midnight = midnight_of(stock.date)
    for station in stock.stations:
        for tank in fitted_tanks(station, stock.date):
            flags, times = tank.fitted.flags, tank.history.times
            flagged = [
                [round(times[place] - midnight, 2), Flag(flags[place]).name.lower()]
                for place in np.flatnonzero(flags)
            ]
            names = {"station": station.id, "tank": tank.history.tank.id}
            yield names | _figures(tank, stock.date) | {"flagged": flagged}


def _figures(tank: FittedTank, date: datetime.date) -> dict[str, Any]:
    described, midnight = tank.history.tank, midnight_of(date)
    if not (forecast := tank.forecast):
        sales = [described.daily_litres or 0] * DAYS_SHOWN
        return {"level": None, "sales": sales, "runs_out": None, "lacks": tank.lacks}
    outlook = tank.outlook(forecast, days_from_reading([forecast], date, RUN_OUT_DAYS))
    runs_out = outlook.run_out_seen_at(midnight) if forecast.daily_litres else None
    week = range(day_number(date), day_number(date) + DAYS_SHOWN)
    return {
        "level": round(_level_at_midnight(tank, forecast, date)),
        "sales": [round(litres, 1) for litres in sales_by_day(described, forecast, week)],
        "runs_out": None if runs_out is None else round(runs_out - midnight),
        "read_at": round(forecast.read_at - midnight, 2),
        "margin": round(outlook.margin(midnight + DAY)),
    }


def _level_at_midnight(tank: FittedTank, forecast: Forecast, date: datetime.date) -> float:
    """Where the tank has been read since, go by the believed reading that is nearest before."""
    history, midnight = tank.history, midnight_of(date)
    believed = np.flatnonzero(tank.fitted.flags == Flag.NONE)
    earlier = believed[history.times[believed] <= midnight]
    if forecast.read_at > midnight:
        place = earlier[-1] if len(earlier) else believed[0]
        then, level = history.times[place], history.levels[place]
        forecast = replace(forecast, read_at=min(then, midnight), level=level, early_litres=0)
        if then > midnight:
            day = outlook_of(history.tank, forecast, day_number(date), int(then // DAY))
            brought = sum(litres for time, litres in history.deliveries if midnight <= time < then)
            return level + day.sales(midnight, then) - brought
    return tank.outlook(forecast, days_from_reading([forecast], date, 0)).level(midnight)
