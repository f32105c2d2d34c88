"""Times Today while 100 phones report on 300 orders, and counts what the database kept.

python -m benchmarks.live_day [--only sqlite|postgresql]

The server is a real one, on loopback. Every entry names a plan that has been replaced, and is sent
twice at the same moment.
"""

import os
import random
import statistics
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from typing import Any

import requests

from benchmarks.databases import on_each_database
from benchmarks.figures import median_seconds, show, show_seconds, timed
from tests.support.environment import is_product_setting
from tests.support.installation import Installation, Visitor

PAGE_SECONDS = 0.5
STEADY_SECONDS = 30  # over which the phones send their last entries
BACKLOG = 4  # entries that each phone holds when the signal comes back
COPIES = 2
POLL_SECONDS = 20  # as in static/js/phone/main.js
LOOKING_SECONDS = 1.0  # between the dispatcher's requests

Batch = tuple[float, str, list[dict[str, Any]]]  # seconds to wait, a token, and entries
versions: dict[str, str] = {}  # of its day, as each phone last had it


def measure() -> None:
    from benchmarks.busy_day import build
    from tests.support.cast import PASSWORD

    user, phones = build()
    settings = {name: value for name, value in os.environ.items() if is_product_setting(name)}
    chance = random.Random(1)
    with tempfile.TemporaryDirectory() as folder, closing(Installation(folder, **settings)) as site:
        site.serve("web")
        desk = site.sign_in(user.username, PASSWORD)
        for _ in range(4):  # each process reads the plans' problems once
            open_today(desk)

        burst = [(0.0, phone.token, phone.entries[:BACKLOG]) for phone in phones]
        began = time.perf_counter()
        looks, errors = while_sending(site.url, burst, lambda: open_today(desk))
        show_seconds(f"{len(phones)} backlogs at once, all stored", time.perf_counter() - began)
        show_seconds(f"Today meanwhile, slowest of {len(looks)}", max(looks))

        steady = [(chance.uniform(0, STEADY_SECONDS), p.token, p.entries[BACKLOG:]) for p in phones]
        steady += polls([phone.token for phone in phones], chance)
        looks, more_errors = while_sending(site.url, steady, lambda: open_today(desk))
        name = f"Today, {len(phones)} reporting in {STEADY_SECONDS} s"
        show_seconds(f"{name}, median", statistics.median(looks), PAGE_SECONDS)
        p95 = statistics.quantiles(looks, n=20, method="inclusive")[-1]
        show_seconds(f"{name}, p95", p95, PAGE_SECONDS)
        show_seconds("Today afterwards", median_seconds(lambda: open_today(desk), 7), PAGE_SECONDS)
        errors += more_errors + [line for line in site.log.splitlines() if " ERROR " in line]
    show("Errors, seen by phones or logged", len(errors), "0", not errors)
    for error in errors[:5]:
        print("   ", error)
    count_entries([entry for phone in phones for entry in phone.entries])


def open_today(desk: Visitor) -> None:
    answer = desk.get("/today/")
    assert answer.status_code == 200, answer
    assert answer.text.count('id="tanker-') == 100


def polls(tokens: Sequence[str], chance: random.Random) -> Iterator[Batch]:
    """An open phone asks for news even when it has nothing to send."""
    for token in tokens:
        for seconds in range(chance.randrange(POLL_SECONDS), STEADY_SECONDS, POLL_SECONDS):
            yield seconds + chance.random(), token, []


def while_sending(
    url: str, batches: Sequence[Batch], look: Callable[[], None]
) -> tuple[list[float], list[str]]:
    """Return the seconds that each look took, and what went wrong for the phones."""
    with ThreadPoolExecutor(COPIES * len(batches)) as pool:
        copies = (batch for batch in batches for _ in range(COPIES if batch[2] else 1))
        sending = [pool.submit(send, url, *batch) for batch in copies]
        looks = []
        while wait(sending, LOOKING_SECONDS).not_done or len(looks) < 2:
            looks.append(timed(look))
    return looks, [error for each in sending for error in each.result()]


def send(url: str, seconds: float, token: str, entries: list[dict[str, Any]]) -> list[str]:
    time.sleep(seconds)
    method, body = ("POST", {"entries": entries}) if entries else ("GET", None)
    address = f"{url}/d/{token}/sync/?version={versions.get(token, '')}"
    try:
        answer = requests.request(method, address, json=body, timeout=300)
        answer.raise_for_status()
    except requests.RequestException as error:
        return [repr(error)[:200]]
    versions[token] = answer.json()["version"]
    return [str(result) for result in answer.json()["results"] if result["status"] != "sent"]


def count_entries(entries: Sequence[dict[str, Any]]) -> None:
    from deliveries.models import Delivery, Report

    sent = Counter(entry["key"] for entry in entries)
    stored = Counter(Report.objects.values_list("key", flat=True))
    show(f"Entries, each sent {COPIES} times", sent.total())
    for name, wrong in (("Entries lost", sent - stored), ("Entries doubled", stored - sent)):
        show(name, wrong.total(), "0", not wrong)
    litres = sum(sum(entry.get("litres", {}).values()) for entry in entries)
    counted = sum(Delivery.objects.values_list("litres", flat=True))
    show("Litres counted as delivered", f"{counted:,}", f"{litres:,}", counted == litres)


if __name__ == "__main__":
    on_each_database(measure)
