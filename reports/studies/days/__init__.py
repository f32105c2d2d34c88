"""Turns stored days into the problems that a study plans."""

from reports.studies.days.choosing import stored_days
from reports.studies.days.problems import DayProblems, day_problems

__all__ = ["DayProblems", "day_problems", "stored_days"]
