from deliveries.models.dips import StopDips
from deliveries.models.drivers import Driver, DriverDay
from deliveries.models.outcomes import Delivery, Shortfall
from deliveries.models.reports import Kind, Reason, Report, ReportLine, Source

__all__ = [
    "Delivery",
    "Driver",
    "DriverDay",
    "Kind",
    "Reason",
    "Report",
    "ReportLine",
    "Shortfall",
    "Source",
    "StopDips",
]
