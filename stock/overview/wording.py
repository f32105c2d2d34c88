"""Times in a dispatcher's words. They come as the forecasts' minutes."""

from stock.forecasting.minutes import DAY, shown_at
from stock.proposing.reasons import as_said

NEAR_DAYS = {-1: "yesterday", 0: "today", 1: "tomorrow"}


def day_words(time: float, now: float) -> str:
    shown = shown_at(time)
    return NEAR_DAYS.get(int(time // DAY - now // DAY)) or f"{shown:%a} {shown.day} {shown:%b}"


def when(time: float, now: float) -> str:
    return f"{day_words(time, now)} {shown_at(time):%H:%M}"


def on_the_minute(time: float, now: float) -> str:
    """Word a stop's time, rounded as its plan shows it."""
    return when(round(time), now)


def about(time: float, now: float) -> str:
    """Word a forecast, whose hour is worth saying only within the week."""
    if time - now > 6 * DAY:
        return day_words(time, now)
    rounded = as_said(time)
    return when(max(rounded, now) if time >= now else rounded, now)
