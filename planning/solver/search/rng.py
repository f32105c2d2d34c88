"""Random numbers that belong to one search, so that a seed gives the same plan everywhere."""

import numpy as np

from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import KernelStruct

MULTIPLIER = 2083801278  # multiply-with-carry; the state never passes 63 bits
LOW_BITS = 2**32 - 1


class Rng(KernelStruct):
    state: int

    def __init__(self, seed: int) -> None:
        super().__init__(state=np.random.default_rng(seed % 2**64).integers(1, 2**60))


@inner_kernel
def _next(rng: Rng) -> int:
    rng.state = MULTIPLIER * (rng.state & LOW_BITS) + (rng.state >> 32)
    return rng.state & LOW_BITS


@inner_kernel
def randint(rng: Rng, limit: int) -> int:
    return (_next(rng) * limit) >> 32


@inner_kernel
def uniform(rng: Rng) -> float:
    """Return a number strictly between 0 and 1."""
    return (_next(rng) + 0.5) * 2.0**-32
