"""Times as the forecasts count them. Sales follow the clocks, so every day has 1,440 minutes."""

import datetime

HOUR, DAY = 60, 1440
_EPOCH = datetime.datetime(1970, 1, 1)


def day_number(date: datetime.date) -> int:
    return (date - _EPOCH.date()).days


def weekday_of(day: int) -> int:
    """Monday is 0."""
    return (day + _EPOCH.weekday()) % 7


def midnight_of(date: datetime.date) -> int:
    return day_number(date) * DAY


def minute_of(shown: datetime.datetime) -> float:
    """Take the time that a clock shows; any zone is ignored."""
    return (shown.replace(tzinfo=None) - _EPOCH).total_seconds() / 60


def shown_at(minute: float) -> datetime.datetime:
    return _EPOCH + datetime.timedelta(minutes=minute)
