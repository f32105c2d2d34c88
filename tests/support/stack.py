"""Spares the tests a cost of CPython's that their deep stacks would pay over and over."""

import pytest

WORDS = 70_000  # just over half a megabyte, so the block is a whole one


def reserve_room_for_frames():
    """Have each test begin with one large block of frames.

    CPython keeps frames in blocks of 16 kB, and asks the system for one, and hands it back, each
    time that a call crosses a block's end. A large frame gets a larger block, and later frames
    use what is left of it.
    """
    runs_each_phase = pytest.CallInfo.from_call.__func__
    runs_each_phase.__code__ = runs_each_phase.__code__.replace(co_stacksize=WORDS)
