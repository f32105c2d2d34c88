"""Divides a station's drop of one product among its tanks. Deliveries are not recorded by tank."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stock.forecasting.minutes import DAY
from stock.forecasting.outlook import Outlook, not_yet_shown
from stock.forecasting.records import Forecast, History, Inflow

ROUND_LITRES = 100
LEAST_DAILY = 1.0  # litres, so that an idle tank is filled last, and not never


def divide_drop(tanks: Sequence[Outlook], time: float, litres: int) -> list[int]:
    """Return each tank's litres, so that they last equally long as far as their room allows.

    What fits none is shared by size, so that the parts always add up to the drop.
    """
    if len(tanks) == 1:
        return [litres]
    usable = np.array([tank.level(time) - tank.heel for tank in tanks])
    room = np.array([tank.room(time) for tank in tanks])
    if litres >= room.sum():
        sizes = np.array([tank.safe_fill for tank in tanks])
        return _rounded(room + (litres - room.sum()) * sizes / sizes.sum(), room, litres)
    daily = np.maximum([tank.sales(time, time + 7 * DAY) / 7 for tank in tanks], LEAST_DAILY)
    # The litres needed rise in straight lines between the days at which a tank starts or is full.
    days = np.sort(np.concatenate([usable / daily, (usable + room) / daily]))
    needed = np.clip(np.outer(days, daily) - usable, 0, room).sum(axis=1)
    lasting = np.interp(litres, needed, days)
    return _rounded(np.clip(lasting * daily - usable, 0, room), room, litres)


def _rounded(parts: np.ndarray, room: np.ndarray, litres: int) -> list[int]:
    """Round down, then hand out the rest where there is most room for it."""
    whole = (np.minimum(parts + 0.01, np.maximum(room, parts)) // ROUND_LITRES).astype(int)
    whole *= ROUND_LITRES
    for place in np.argsort(whole - room):
        whole[place] += min(litres - whole.sum(), max(int(room[place]) - whole[place], 0))
    whole[np.argmax(room)] += litres - whole.sum()
    return whole.tolist()


def with_coming(
    tanks: Sequence[Outlook], forecasts: Sequence[Forecast], deliveries: Sequence[Inflow]
) -> list[Outlook]:
    """Give a product's tanks their parts of its deliveries, as the driver is advised to."""
    parts: list[list[Inflow]] = [[] for _ in tanks]
    filled, first_read = list(tanks), min(tank.read_at for tank in tanks)
    for time, litres in deliveries:
        if time >= first_read:
            for place, part in enumerate(divide_drop(filled, time, round(litres))):
                parts[place].append(Inflow(time, part))
                filled[place] = tanks[place].receiving(
                    not_yet_shown(forecasts[place], parts[place])
                )
    return filled


def with_past(tanks: Sequence[History], deliveries: Sequence[Inflow]) -> list[History]:
    """Give a product's tanks their parts of its deliveries, by how far each was seen to rise."""
    if len(tanks) == 1:
        return [replace(tanks[0], deliveries=deliveries)]
    times, litres = np.array(deliveries, float).reshape(-1, 2).T
    gains = np.array([_gains(history, times) for history in tanks]).reshape(len(tanks), -1)
    sizes = np.array([[history.tank.safe_fill] for history in tanks])
    weights = np.where(np.isnan(gains).any(axis=0) | ~(gains > 0).any(axis=0), sizes, gains)
    parts = litres * weights / weights.sum(axis=0)
    return [
        replace(history, deliveries=[Inflow(*each) for each in zip(times, own, strict=True)])
        for history, own in zip(tanks, parts, strict=True)
    ]


def _gains(history: History, times: np.ndarray) -> np.ndarray:
    """Return the rise across each time, allowing for sales; NaN with no reading on either side."""
    sound = (history.levels > 0) & (history.levels <= history.tank.capacity)
    read, levels = history.times[sound], history.levels[sound]
    if len(read) < 2:
        return np.full(len(times), np.nan)
    rises, minutes = np.diff(levels), np.diff(read)
    steps = np.searchsorted(read, times, "right") - 1
    is_plain = rises <= 0
    is_plain[steps[(steps >= 0) & (steps < len(rises))]] = False
    pace = -rises[is_plain].sum() / max(minutes[is_plain].sum(), 1)
    gains = np.append(np.maximum(rises + pace * minutes, 0), np.nan)
    return gains[steps]  # -1, before the first reading, is the NaN too
