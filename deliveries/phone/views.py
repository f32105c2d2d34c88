from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_http_methods, require_safe

from deliveries.entries import MOST_NOTE_CHARACTERS
from deliveries.models import DriverDay, Reason
from deliveries.phone.batches import MOST_BYTES, MOST_ENTRIES, BatchError, entries_in, record_each
from deliveries.phone.guard import by_link
from deliveries.phone.state import name_of, state_of, version_of

SCRIPTS = ("main", "store", "sync", "day", "cards", "notices", "forms", "tanks", "words", "dom")
FILES = ("logo.svg", "css/phone.css", *(f"js/phone/{name}.js" for name in SCRIPTS))
MINUTES_LATE = (10, 20, 30, 45, 60, 90, 120, 180)


@by_link
@require_safe
def page(request: HttpRequest, day: DriverDay) -> HttpResponse:
    start = {
        "name": name_of(day),
        "answer": _answer(day, known=""),
        "most_entries": MOST_ENTRIES,
        # A dispatcher who tries the link must not pass for its driver.
        "is_preview": request.user.is_authenticated,
    }
    context = {
        "day": day,
        "start": start,
        "scripts": [name for name in FILES if name.endswith(".js")],
        "reasons": Reason.choices,
        "minutes_late": MINUTES_LATE,
        "most_note_characters": MOST_NOTE_CHARACTERS,
    }
    return render(request, "deliveries/phone/page.html", context)


@by_link
@require_http_methods(["GET", "HEAD", "POST"])
def sync(request: HttpRequest, day: DriverDay) -> HttpResponse:
    """Record any entries, and send the day unless the phone has this version of it."""
    results = []
    if request.method == "POST":
        length = request.META.get("CONTENT_LENGTH", "")
        if (length.isdecimal() and int(length) > MOST_BYTES) or len(request.body) > MOST_BYTES:
            return JsonResponse({"error": f"Send at most {MOST_BYTES:,} bytes."}, status=413)
        try:
            results = record_each(day, entries_in(request.body))
        except BatchError as error:
            return JsonResponse({"error": str(error), "index": error.index}, status=400)
    return JsonResponse(_answer(day, request.GET.get("version", "")) | {"results": results})


def _answer(day: DriverDay, known: str) -> dict[str, Any]:
    # The version is read first, so that a change made meanwhile is fetched by the next poll.
    answer: dict[str, Any] = {"now": timezone.now(), "version": version_of(day)}
    return answer if answer["version"] == known else answer | {"day": state_of(day)}


@login_not_required
@require_safe
@cache_control(no_cache=True)
def worker(request: HttpRequest) -> HttpResponse:
    """A service worker looks after the pages below its own address, so it is no static file."""
    return render(request, "deliveries/phone/worker.js", {"files": FILES}, "text/javascript")
