"""Work that follows `tankroute migrate`. It needs today's code, which a migration may not use."""

from collections.abc import Callable

# Each must be quick when there is nothing to do, and safe to interrupt and repeat.
after_migrating: list[Callable[[], object]] = []
