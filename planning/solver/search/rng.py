"""Random numbers that belong to one search, so that a seed gives the same plan everywhere."""

import numpy as np

from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import Bundle

MULTIPLIER = 2083801278  # multiply-with-carry; the state never passes 63 bits
LOW_BITS = 2**32 - 1


class Dice(Bundle):
    state: int

    def __init__(self, seed: int) -> None:
        super().__init__(state=np.random.default_rng(seed % 2**64).integers(1, 2**60))


@inner_kernel
def _roll(dice: Dice) -> int:
    dice.state = MULTIPLIER * (dice.state & LOW_BITS) + (dice.state >> 32)
    return dice.state & LOW_BITS


@inner_kernel
def below(dice: Dice, limit: int) -> int:
    return (_roll(dice) * limit) >> 32


@inner_kernel
def fraction(dice: Dice) -> float:
    """Return a number strictly between 0 and 1."""
    return (_roll(dice) + 0.5) * 2.0**-32
