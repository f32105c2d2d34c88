"""Says what came of the readings that a page has stored."""

from django.contrib import messages
from django.http import HttpRequest

from portal.figures import litres
from stock.models import Reading
from stock.recording import Recorded

MOST_NAMED = 5


def flag_sentence(reading: Reading) -> str:
    cause = reading.get_flag_display().lower()
    return f"{reading.tank}: {litres(reading.litres)} is flagged ({cause})."


def tell_outcome(request: HttpRequest, recorded: Recorded) -> None:
    messages.success(request, f"Saved the readings: {recorded}.")
    if flagged := recorded.flagged:
        more = [f"So are {len(flagged) - MOST_NAMED:,} more."] * (len(flagged) > MOST_NAMED)
        told = [*map(flag_sentence, flagged[:MOST_NAMED]), *more]
        advice = "The forecast leaves a flagged reading out, until you correct or confirm it."
        messages.warning(request, " ".join([*told, advice]))
