"""The report's figures, as its page and its workbook both list them. Each is of a `Use`."""

from reports.quantities import MONEY, Quantity

DAYS = (
    Quantity("days_used", "Used", "days"),
    Quantity("days_idle", "Idle", "days"),
    Quantity("days_off_road", "Off the road", "days"),
    Quantity("days_unplanned", "No plan", "days"),
)
HOURS = (
    Quantity("driving_hours", "Driving", "h", 1),
    Quantity("loading_hours", "Loading", "h", 1),
    Quantity("unloading_hours", "Unloading", "h", 1),
    Quantity("waiting_hours", "Waiting", "h", 1),
    Quantity("break_hours", "Breaks", "h", 1),
)
WORK = (
    Quantity("trips", "Trips"),
    Quantity("litres", "Volume", "L"),
    Quantity("fill_percent", "Fill rate", "%", 1),
    Quantity("km", "Distance", "km", 1),
    Quantity("money", "Cost", MONEY, 2),
    Quantity("cost_per_km", "Per km", MONEY, 2),
    Quantity("cost_per_1000_litres", "Per 1,000 L", MONEY, 2),
)
