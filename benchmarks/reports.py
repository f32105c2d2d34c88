"""Times every report, as a page and in the API, for a company with two years of history.

python -m benchmarks.reports [--only sqlite|postgresql]

Requests go through all the middleware and templates, but over no socket.
"""

import datetime
from typing import Any

from benchmarks.databases import on_each_database
from benchmarks.figures import median_seconds, show, show_seconds
from benchmarks.pages import PAGE_SECONDS, RUNS, require_page


def measure() -> None:
    from django.db import connection
    from django.test import Client

    from benchmarks.large_company import build
    from fleet.models import Station
    from reports.causes.method.causes import Cause
    from reports.models import StopShare
    from tests.support.api import bearer

    user, plan = build()
    lower_rates_before(plan.date - datetime.timedelta(364))
    connection.cursor().execute("ANALYZE")
    show("Stops stored", f"{StopShare.objects.count():,}")
    client, token = Client(SERVER_NAME="localhost"), bearer(user)
    client.force_login(user)
    month, year, both = (
        f"?start={plan.date - datetime.timedelta(n - 1)}&end={plan.date}" for n in (28, 365, 730)
    )
    station = Station.objects.earliest("pk")

    def time_slowest(name: str, *urls: str, target: float | None = PAGE_SECONDS) -> None:
        def seconds(url: str) -> float:
            headers = token if url.startswith("/api/") else {}
            return median_seconds(lambda: require_page(client.get(url, headers=headers)), RUNS)

        show_seconds(name, max(map(seconds, urls)), target)

    time_slowest("History, 28 days", f"/history/{month}")
    time_slowest("History, two years by month", f"/history/{both}&by=month")
    time_slowest("History, two years by day", f"/history/{both}&by=day")
    time_slowest("History, two years by month, API", f"/api/v1/history/{both}&by=month")
    longest = {
        "Why it changed": ("change/", year),
        "Cost to serve": ("stations/", both),
        "Tankers": ("tankers/", both),
        "Planned against delivered": ("delivered/", both),
    }
    for name, (path, period) in longest.items():
        time_slowest(f"{name}, 28 days", f"/reports/{path}{month}")
        time_slowest(f"{name}, two years", f"/reports/{path}{period}")
        time_slowest(f"{name}, two years, API", f"/api/v1/history/{path}{period}")
        time_slowest(
            f"{name}, two years, Excel", f"/reports/{path}export.xlsx{period}", target=None
        )
    time_slowest("The slowest cause, two years", *(f"/reports/change/{c}/{year}" for c in Cause))
    time_slowest("One station's cost, two years", f"/reports/stations/{station.pk}/{both}")
    time_slowest("The list of stops, two years", f"/reports/delivered/stops/{both}")


def lower_rates_before(date: datetime.date) -> None:
    """The days are all alike, which would spare Why it changed its slowest sums."""
    from django.db.models import F

    from reports.models import StationMonth, StopShare, TankerDay

    models: list[Any] = [TankerDay, StopShare, StationMonth]
    cut = F("km_cost") / 20
    for model in models:
        earlier = model.objects.filter(date__lt=date.replace(day=1))
        earlier.update(km_cost=F("km_cost") - cut, cost=F("cost") - cut)


if __name__ == "__main__":
    on_each_database(measure)
