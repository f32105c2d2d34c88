"""How long a part of the proof may go on: by the clock, or by counted work."""

import time

from planning.solver.model.run import Run

STEPS_A_SECOND = 2e8  # of a kernel's innermost loop, on an ordinary core


class OutOfTimeError(Exception):
    """The budget is spent, or the run was stopped. Whatever was proven so far still holds."""


class Budget:
    """With `run.iterations` set, seconds are nominal and counted, so that results repeat."""

    def __init__(self, run: Run, seconds: float) -> None:
        self.counted = run.iterations is not None
        self.run = run if self.counted else run.within(seconds)
        self.seconds = seconds if self.counted else self.run.time_limit
        self._began = time.monotonic()
        self.steps = 0.0

    @property
    def spent(self) -> float:
        return self.steps / STEPS_A_SECOND if self.counted else time.monotonic() - self._began

    @property
    def left(self) -> float:
        return self.seconds - self.spent

    def spend(self, steps: float = 0) -> None:
        """Count work done, and raise OutOfTimeError if no more may begin."""
        self.steps += steps
        if self.left <= 0 or self.run.should_stop():
            raise OutOfTimeError
