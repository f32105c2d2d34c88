"""Says what came of the readings that a page has stored."""

from django.contrib import messages
from django.http import HttpRequest

from portal import company
from portal.figures import litres
from stock.models import Reading
from stock.recording import Recorded

MOST_NAMED = 5


def named(reading: Reading) -> str:
    shown = reading.taken_at.astimezone(company.time_zone())
    where = f"in tank {reading.tank.code} at {reading.tank.station.label}"
    return f"{litres(reading.litres)} {where} ({shown.day} {shown:%b %H:%M})"


def flag_sentence(reading: Reading) -> str:
    cause = reading.get_flag_display().lower()
    return f"{named(reading)} is flagged: {cause}."


def tell_outcome(request: HttpRequest, recorded: Recorded) -> None:
    messages.success(request, f"Saved the readings: {recorded}.")
    if flagged := recorded.flagged:
        more = [f"So are {len(flagged) - MOST_NAMED:,} more."] * (len(flagged) > MOST_NAMED)
        told = [*map(flag_sentence, flagged[:MOST_NAMED]), *more]
        advice = "The forecast leaves a flagged reading out, until you correct or confirm it."
        messages.warning(request, " ".join([*told, advice]))
