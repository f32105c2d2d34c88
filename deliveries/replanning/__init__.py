"""Plans the rest of a day, from what has happened and round the trips that are locked."""

from deliveries.replanning.requests import replan

__all__ = ["replan"]
