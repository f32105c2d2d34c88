import contextlib
import os
import random
import socket
import time

import pytest

PRODUCT_SETTINGS = (
    "TANKROUTE_",
    "DATABASE_URL",
    "REDIS_URL",
    "SECRET_KEY",
    "ALLOWED_HOSTS",
    "OSRM_",
    "VALHALLA_",
    "EMAIL_",
)


def is_product_setting(name):
    return name.startswith(PRODUCT_SETTINGS) and name != "TANKROUTE_CACHE_DIR"


def clean_environment():
    return {
        name: value
        for name, value in os.environ.items()
        if not is_product_setting(name) and name != "DJANGO_SETTINGS_MODULE"
    }


def needed(path, what):
    """Return a program's path. Without it a laptop skips the test, and CI fails it."""
    if not path:
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop(f"{what} is not installed")
    return path


def free_port():
    """Below the range that the system hands out, or another test's server might get it first."""
    while True:
        port = random.SystemRandom().randrange(20_000, 32_000)
        with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def wait_until(condition, what, seconds=180):
    """Return the condition's first true value. The deadline only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.1)
    return value
