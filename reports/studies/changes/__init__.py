"""The changes that a study can try: their forms, their checks and their words."""

from reports.studies.changes.cleaning import check_together, clean_changes
from reports.studies.changes.context import ChangeContext
from reports.studies.changes.kinds import KINDS, ChangeKind, describe

__all__ = ["KINDS", "ChangeContext", "ChangeKind", "check_together", "clean_changes", "describe"]
