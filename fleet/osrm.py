"""Asks the company's OSRM server for road distances and shapes. Only workers call it."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from typing import Any, NamedTuple

import numpy as np
import requests
from django.conf import settings
from numpy.typing import NDArray

from fleet.models.distances import LONGEST
from fleet.points import Point

FARTHEST_SNAP_METRES = 1000  # OSRM moves a point to its nearest road, however far off that is
RETRY_PAUSES = (0.5, 2.0)
POLL_SECONDS = 0.1


class OsrmError(Exception):
    """Why the server gave nothing usable. It never holds the address, which may hold a password."""


class TooBigError(OsrmError):
    """A smaller request may succeed."""


class NoRouteError(OsrmError):
    pass


class PassingError(OsrmError):
    """The same request may succeed in a moment."""


class AbandonedError(Exception):
    """The caller no longer wants the answer."""


class Table(NamedTuple):
    """Row = from. `inf` is no road, and NaN an answer that cannot be trusted."""

    km: NDArray[np.float64]
    minutes: NDArray[np.float64]
    far_sources: NDArray[np.bool_]
    far_destinations: NDArray[np.bool_]


class Osrm:
    def __init__(self, should_stop: Callable[[], bool]) -> None:
        self._should_stop = should_stop

    def table(self, sources: Sequence[Point], destinations: Sequence[Point]) -> Table:
        numbers = [str(number) for number in range(len(sources) + len(destinations))]
        query = (
            f"annotations=duration,distance&sources={';'.join(numbers[: len(sources)])}"
            f"&destinations={';'.join(numbers[len(sources) :])}"
        )
        answer = self._ask("table", [*sources, *destinations], query)
        try:
            return _read_table(answer, (len(sources), len(destinations)))
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            raise OsrmError("its answer was not a table of distances") from error

    def shape(self, origin: Point, destination: Point) -> NDArray[np.float64]:
        """Return the road as rows of latitude and longitude; no rows where there is no road."""
        nothing = np.empty((0, 2))
        try:
            answer = self._ask("route", [origin, destination], "overview=full&geometries=geojson")
            if _far_from_roads(answer["waypoints"]).any():
                return nothing
            line = np.array(answer["routes"][0]["geometry"]["coordinates"], dtype=float)[:, [1, 0]]
        except NoRouteError:
            return nothing
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            raise OsrmError("its answer was not a route") from error
        return line if (np.abs(line) <= 180).all() else nothing

    def _ask(self, service: str, points: Sequence[Point], query: str) -> dict[str, Any]:
        path = ";".join(f"{lon:.6f},{lat:.6f}" for lat, lon in points)
        url = f"{settings.OSRM_URL}/{service}/v1/driving/{path}?{query}"
        for pause in RETRY_PAUSES:
            try:
                return self._ask_once(url)
            except PassingError:
                self._wait_for(Future(), pause)
        return self._ask_once(url)

    def _ask_once(self, url: str) -> dict[str, Any]:
        """Ask on a thread, so that neither a silent server nor a trickling one holds the worker."""
        answer: Future[dict[str, Any]] = Future()

        def ask() -> None:
            try:
                answer.set_result(_get(url))
            except Exception as error:
                answer.set_exception(error)

        if self._should_stop():
            raise AbandonedError
        threading.Thread(target=ask, name="osrm", daemon=True).start()
        if not self._wait_for(answer, settings.OSRM_TIMEOUT_SECONDS):
            raise _timed_out()
        return answer.result()

    def _wait_for(self, future: Future[Any], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not future.done() and (left := deadline - time.monotonic()) > 0:
            if self._should_stop():
                raise AbandonedError
            wait([future], min(left, POLL_SECONDS))
        return future.done()


def _timed_out() -> PassingError:
    return PassingError(f"it did not answer within {settings.OSRM_TIMEOUT_SECONDS:g} s")


def _get(url: str) -> dict[str, Any]:
    try:
        response = requests.get(url, timeout=settings.OSRM_TIMEOUT_SECONDS, allow_redirects=False)
    except requests.Timeout:
        raise _timed_out() from None
    except requests.RequestException:
        raise PassingError("it could not be reached") from None
    status = response.status_code
    if status in (413, 414, 431):  # a proxy's limit on the length of an address
        raise TooBigError("it refused even the smallest request as too long")
    try:
        answer = response.json()
        code = answer["code"]
    except (ValueError, TypeError, KeyError):
        raise PassingError(f"its answer (HTTP {status}) was not OSRM's JSON") from None
    if code == "Ok":
        return answer
    if code == "TooBig":
        raise TooBigError("it refused even the smallest request as too big")
    cause = f"it answered {ascii(code)[:40]} (HTTP {status})"
    if code in ("NoRoute", "NoSegment"):
        raise NoRouteError(cause)
    raise PassingError(cause) if status >= 429 else OsrmError(cause)


def _far_from_roads(waypoints: list[dict[str, Any]]) -> NDArray[np.bool_]:
    return np.array([point["distance"] > FARTHEST_SNAP_METRES for point in waypoints])


def _read_table(answer: dict[str, Any], size: tuple[int, int]) -> Table:
    km = np.array(answer["distances"], dtype=float) / 1000  # null becomes NaN
    minutes = np.array(answer["durations"], dtype=float) / 60
    far = _far_from_roads(answer["sources"]), _far_from_roads(answer["destinations"])
    if not km.shape == minutes.shape == (len(far[0]), len(far[1])) == size:
        raise ValueError("The table is not of the size asked for.")
    no_road = np.isnan(km) & np.isnan(minutes)
    sound = (km >= 0) & (km <= LONGEST) & (minutes >= 0) & (minutes <= LONGEST)
    for matrix in (km, minutes):
        matrix[~sound] = np.nan
        matrix[no_road] = np.inf
        matrix[far[0], :] = matrix[:, far[1]] = np.nan
    return Table(km, minutes, *far)
