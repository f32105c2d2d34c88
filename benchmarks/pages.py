"""Times Today, a plan's page and its edits, for a company with two years of history.

python -m benchmarks.pages [--only sqlite|postgresql]

Requests go through all the middleware and templates, but over no socket.
"""

import statistics
from typing import Any

from benchmarks.databases import on_each_database
from benchmarks.figures import median_seconds, show, show_seconds, timed

PAGE_SECONDS, EDIT_SECONDS = 0.5, 0.3
RUNS = 7
HTMX = {"HX-Request": "true"}


def measure() -> None:
    from django.db import connection
    from django.test import Client

    from benchmarks.large_company import build
    from deliveries.models import Delivery
    from planning.models import Trip

    user, plan = build()
    connection.cursor().execute("ANALYZE")
    show("Trips stored", f"{Trip.objects.count():,}")
    show("Deliveries stored", f"{Delivery.objects.count():,}")
    show("Trips in today's plan", plan.trips.count())
    client = Client(SERVER_NAME="localhost")
    client.force_login(user)

    pages = {
        "Today": "/today/",
        "The list of plans": "/plans/",
        "A plan of 300 orders": plan.get_absolute_url(),
    }
    for name, url in pages.items():
        seconds = median_seconds(lambda url=url: require_page(client.get(url)), RUNS)
        show_seconds(name, seconds, PAGE_SECONDS)
    time_edits(client, plan)


def require_page(answer: Any) -> None:
    assert answer.status_code == 200, answer


def time_edits(client: Any, plan: Any) -> None:
    from planning.models import Stop

    def edit(action: str, fields: dict[str, object]) -> float:
        before = plan.revision
        url, sent = f"{plan.get_absolute_url()}{action}/", {"revision": before, **fields}
        seconds = timed(lambda: require_page(client.post(url, sent, headers=HTMX)))
        plan.refresh_from_db()
        assert plan.revision > before, f"The {action} was refused."
        return seconds

    def list_places(order: int) -> None:
        query = {"revision": plan.revision, "order": order}
        require_page(client.get(f"{plan.get_absolute_url()}destinations/", query, headers=HTMX))

    times: dict[str, list[float]] = {}
    # A trip's only stop would take the trip with it, and leave nothing to go back to.
    stops = Stop.objects.filter(trip__plan=plan, position__gt=1).values_list(
        "order", "trip__number"
    )
    for order, trip in list(stops)[:: len(stops) // RUNS][:RUNS]:
        steps = {
            "List an order's possible places": timed(list_places, order),
            "Take an order out": edit("move", {"order": order, "to": "out"}),
            "Put it on a trip": edit("move", {"order": order, "to": f"trip:{trip}"}),
            "Undo": edit("undo", {}),
        }
        edit("undo", {})
        for name, seconds in steps.items():
            times.setdefault(name, []).append(seconds)
    for name, all_seconds in times.items():
        show_seconds(name, statistics.median(all_seconds), EDIT_SECONDS)


if __name__ == "__main__":
    on_each_database(measure)
