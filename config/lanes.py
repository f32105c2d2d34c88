"""Gives drivers' phones a queue of their own in Waitress, so that no page waits behind them."""

from typing import Any

from waitress.task import ThreadedTaskDispatcher

PHONE_PATH = "/d/"
PHONE_THREADS = 1  # more would only take Python's one lock from the pages


class Lanes:
    """Stands in for Waitress's one queue. A whole fleet may get its signal back at once."""

    def __init__(self, threads: int) -> None:
        self._pages, self._phones = ThreadedTaskDispatcher(), ThreadedTaskDispatcher()
        self._pages.set_thread_count(threads)
        self._phones.set_thread_count(PHONE_THREADS)

    def add_task(self, channel: Any) -> None:
        path = getattr(channel.requests[0], "path", "")  # a malformed request has none
        is_sync = path.startswith(PHONE_PATH) and path.endswith("/sync/")
        (self._phones if is_sync else self._pages).add_task(channel)

    def shutdown(self) -> None:
        for lane in self._pages, self._phones:
            lane.shutdown()
