"""Runs the web server and workers as child processes, and keeps them running."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable

from config.data_folder import PACKAGE_ROOT

STOP_SECONDS = 8
RESTART_PAUSE_SECONDS = 2
SUPERVISED = "TANKROUTE_SUPERVISED"


def command_line(*arguments: str) -> list[str]:
    # -P keeps a `config` folder in the working directory from shadowing ours.
    return [sys.executable, "-P", "-m", "config", *arguments]


def command_environment() -> dict[str, str]:
    paths = [str(PACKAGE_ROOT), *filter(None, [os.environ.get("PYTHONPATH")])]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(paths)}


class Child:
    """One `tankroute` command in a process of its own."""

    def __init__(self, *arguments: str, keep_running: bool = True) -> None:
        self.arguments, self.keep_running = arguments, keep_running
        self.start()

    def start(self) -> None:
        self.started = time.monotonic()
        self.process = subprocess.Popen(
            command_line(*self.arguments),
            env=command_environment() | {SUPERVISED: "1"},
            stdin=subprocess.PIPE,
            # Ctrl-C reaches the supervisor alone, which then stops each child once.
            start_new_session=True,
        )

    @property
    def needs_restart(self) -> bool:
        is_young = time.monotonic() - self.started < RESTART_PAUSE_SECONDS
        return self.keep_running and not is_young and self.process.poll() is not None


def supervise(
    children: list[Child], on_death: Callable[[Child], None], until: Callable[[], bool]
) -> None:
    while not until():
        time.sleep(0.5)
        for child in children:
            if child.needs_restart:
                on_death(child)
                child.start()


def stop_all(children: list[Child]) -> None:
    for name in (signal.SIGINT, signal.SIGTERM):
        signal.signal(name, signal.SIG_IGN)
    for child in children:
        child.process.terminate()
    deadline = time.monotonic() + STOP_SECONDS
    for child in children:
        try:
            child.process.wait(max(0.0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            child.process.kill()
            child.process.wait()


def exit_with_supervisor() -> None:
    """In a child: stop when the supervisor is gone, even if it was killed outright."""

    def watch() -> None:
        os.read(0, 1)  # returns once the supervisor's end of the pipe closes
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(STOP_SECONDS)
        os._exit(1)

    if os.environ.get(SUPERVISED):
        threading.Thread(target=watch, name="supervisor-watch", daemon=True).start()
