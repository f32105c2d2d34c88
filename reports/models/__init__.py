from reports.models.ledger import StationMonth, StopShare, TankerDay
from reports.models.studies import Scenario, Study, StudyDay, StudyKind, StudyStatus
from reports.models.tallies import Tally

__all__ = [
    "Scenario",
    "StationMonth",
    "StopShare",
    "Study",
    "StudyDay",
    "StudyKind",
    "StudyStatus",
    "Tally",
    "TankerDay",
]
