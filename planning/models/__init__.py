from planning.models.jobs import JobStatus, Method, PlanJob, Snapshot, StopRequest, Worker
from planning.models.plans import (
    Commitment,
    Drop,
    Plan,
    PlanStatus,
    Stop,
    Trip,
    UndoStep,
    UnservedOrder,
)

__all__ = [
    "Commitment",
    "Drop",
    "JobStatus",
    "Method",
    "Plan",
    "PlanJob",
    "PlanStatus",
    "Snapshot",
    "Stop",
    "StopRequest",
    "Trip",
    "UndoStep",
    "UnservedOrder",
    "Worker",
]
