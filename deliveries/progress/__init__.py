"""Where each tanker's day stands: its trips as they are really driven, with their reports.

Times are real minutes from the date's midnight, as in plans.
"""

from deliveries.progress.reading import progress_of, progress_on
from deliveries.progress.runs import Progress, Run, Step

__all__ = ["Progress", "Run", "Step", "progress_of", "progress_on"]
