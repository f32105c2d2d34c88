"""Find the best fleet: the cheapest over a period that serves what the baseline served."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reports.models.studies import Study


def advance(study: "Study") -> None:
    """Queue the next round of trials, or none if the search is over."""
    # Imported here, so that the search in this package can be imported without Django.
    from reports.studies.fleet.advancing import queue_next_round

    queue_next_round(study)
