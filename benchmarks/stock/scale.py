"""Times the work on 3,000 tanks that hold a year of two-hourly readings.

python -m benchmarks.stock.scale [--only sqlite|postgresql] [--folder FOLDER]

Building the company takes some minutes and 1 GB, or 3 GB on PostgreSQL. With `--folder`, the
SQLite one is built once. Its readings end at that hour, so use a new folder on another day.
"""

import datetime
import html
import io
import re
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks.databases import on_each_database
from benchmarks.figures import median_seconds, show, show_seconds, timed
from benchmarks.pages import require_page
from benchmarks.stock.company import PRODUCT_SHARES, build
from sheets.export import to_csv

SHEET_ROWS, IMPORT_SECONDS = 100_000, 15
PAGE_SECONDS, RUNS = 1, 3
PROPOSING_SECONDS = 15


def measure() -> None:
    from django.test import Client

    from accounts.models import User
    from stock.models import Reading, Tank

    user = User.objects.filter(username="dispatcher").first() or build()
    show("Tanks", f"{Tank.objects.count():,}")
    show("Readings", f"{Reading.objects.count():,}")
    client = Client(SERVER_NAME="localhost")
    client.force_login(user)
    time_stock_pages(client)
    time_import()
    time_one_station()
    time_intake_pages(client)
    time_proposals(client)


def time_stock_pages(client: Any) -> None:
    """The Stock page has most to do once the day's orders are in, so it is timed with them too."""
    from django.db import transaction

    from fleet.models import Station
    from orders.models import Order, OrderLine
    from planning.demo.rows import demo_products
    from portal import company

    def time_page(name: str, url: str) -> None:
        began = time.process_time()
        show_seconds(
            name, median_seconds(lambda: require_page(client.get(url)), RUNS), PAGE_SECONDS
        )
        show_seconds("  of which this process worked", (time.process_time() - began) / RUNS)

    stations, date = list(Station.objects.all()), company.today() + datetime.timedelta(1)
    require_page(client.get("/stock/"))  # loads the templates
    time_page("Stock, all depots", f"/stock/?date={date}")
    time_page("Stock, one depot", f"/stock/?date={date}&depot={stations[0].depot_id}")
    time_page("One station's charts", f"/stock/stations/{stations[0].pk}/?days=56")
    with transaction.atomic():
        products = [row for code, row in demo_products().items() if code in PRODUCT_SHARES]
        orders = Order.objects.bulk_create(
            Order(date=date, station=station, reference="Benchmark") for station in stations[::2]
        )
        OrderLine.objects.bulk_create(
            OrderLine(order=order, product=product, litres=2000, max_litres=4000)
            for order in orders
            for product in products
        )
        time_page(f"Stock, all depots, with {len(orders)} open orders", f"/stock/?date={date}")
        transaction.set_rollback(True)


def time_import() -> None:
    """Take the newest readings out, and import them from the bytes of a file to the commit."""
    from django.core.management import call_command

    from stock.models import Reading

    first = Reading.objects.order_by("-pk").values_list("pk", flat=True)[SHEET_ROWS - 1]
    newest = Reading.objects.filter(pk__gte=first).order_by("pk")
    rows = newest.values_list("tank__station__code", "tank__code", "taken_at", "litres")
    imports = {
        f"Import {SHEET_ROWS:,} readings": f"{SHEET_ROWS:,} new",
        "The same sheet again": f"{SHEET_ROWS:,} repeated",
    }
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "readings.csv")
        file.write_bytes(to_csv(("station", "tank", "time", "litres"), rows))
        newest.delete()
        for name, outcome in imports.items():
            said, began = io.StringIO(), time.process_time()
            options = {"stdout": said, "stderr": said}
            seconds = timed(lambda o=options: call_command("import_table", "readings", file, **o))
            assert outcome in said.getvalue(), said.getvalue()
            show_seconds(name, seconds, IMPORT_SECONDS)
            show_seconds("  of which this process worked", time.process_time() - began)


def time_one_station() -> None:
    """A driver's report or a gauge's costs this much for each station."""
    from stock.models import Tank
    from stock.refreshing import refresh

    station = Tank.objects.all()[0].station_id
    show_seconds("Forecast one station again", median_seconds(lambda: refresh([station]), RUNS))


def time_intake_pages(client: Any) -> None:
    from stock.models import Tank

    pages = {
        "Tanks": "/tanks/",
        "The grid of dips": "/readings/dips/",
        "Each tank's last reading": "/readings/",
        "Flagged readings": "/readings/?flagged=1",
        "One tank's readings": f"/readings/?tank={Tank.objects.all()[0].pk}",
    }
    for name, url in pages.items():
        seconds = median_seconds(lambda url=url: require_page(client.get(url)), RUNS)
        show_seconds(name, seconds, PAGE_SECONDS)


def time_proposals(client: Any) -> None:
    """Show and accept tomorrow's at every depot, and then take the orders back."""
    from django.db import transaction

    from orders.models import Order
    from portal import company

    url, pages = f"/orders/propose/?date={company.today() + datetime.timedelta(1)}", []

    def accept() -> None:
        shown = re.search(r'name="preview" value="([^"]*)"', pages[-1].text)
        assert shown
        assert client.post(url, {"preview": html.unescape(shown[1])}).status_code == 302

    with transaction.atomic():
        began = time.process_time()
        seconds = timed(lambda: pages.append(client.get(url))) + timed(accept)
        show_seconds("Show and accept the proposals", seconds, PROPOSING_SECONDS)
        show_seconds("  of which this process worked", time.process_time() - began)
        show("  orders made", f"{Order.objects.filter(proposed=True).count():,}")
        again = timed(lambda: require_page(client.get(url)))
        show_seconds("Propose again", again, PROPOSING_SECONDS)
        transaction.set_rollback(True)


if __name__ == "__main__":
    on_each_database(measure, may_keep=True)
