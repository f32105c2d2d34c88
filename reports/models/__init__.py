from reports.models.delivered import PlannedStops, ReadDays, RecordedStops, RunOut
from reports.models.fleets import FleetSearch
from reports.models.ledger import IdleDay, StationMonth, StopShare, TankerDay
from reports.models.studies import Scenario, Study, StudyDay, StudyKind, StudyStatus
from reports.models.tallies import Tally

__all__ = [
    "FleetSearch",
    "IdleDay",
    "PlannedStops",
    "ReadDays",
    "RecordedStops",
    "RunOut",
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
