"""Where a dispatcher goes to mend each reason for an unserved order."""

from django.urls import reverse
from django.utils.http import urlencode

from planning.models import Plan, UnservedOrder

# For each code: (the link's text, the page that it leads to).
FIXES = {
    "fits_no_tanker": [("Split or reduce the order", "order")],
    "window_unreachable": [("Change the window", "order"), ("Opening hours", "station")],
    "no_tanker_allowed": [("Allow more tankers", "order"), ("Station's size limit", "station")],
    "station_retired": [("Bring the station back", "station"), ("Cancel the order", "order")],
    "no_road": [("Add the distance", "distances"), ("Coordinates", "station")],
    "trip_too_long": [("Raise a tanker's longest trip", "tankers")],
    "shift_too_short": [("Lengthen a shift", "tankers"), ("Change the window", "order")],
    "fleet_full": [("Add tankers or trips", "tankers"), ("Change its day or priority", "order")],
    "not_stocked": [("Let a tanker load elsewhere", "tankers"), ("Change the order", "order")],
    "allocation_too_small": [("Raise the allocation", "fuel"), ("Reduce the order", "order")],
    "allocation_used": [("Raise the allocation", "fuel"), ("Change its day or priority", "order")],
    "depot_closed": [("Depots' opening hours", "depots"), ("Change its day or window", "order")],
    "driving_limit": [("Drivers' hours", "tankers"), ("Check the distance", "distances")],
    "duty_limit": [("Lengthen a duty", "tankers"), ("Change the window", "order")],
    "breaks_needed": [("Change the window", "order"), ("Lengthen a shift", "tankers")],
    "not_placed": [("Replan", "replan")],
}
OTHERWISE = [("Open the order", "order")]


def fixes_for(plan: Plan, row: UnservedOrder) -> list[tuple[str, str]]:
    """Return (text, address) for each link."""

    def address(page: str) -> str:
        match page:
            case "station":
                station = plan.job.snapshot.row_ids["sites"][row.station_code]
                return reverse("station-edit", args=[station])
            case "distances":
                return f"{reverse('distance-list')}?{urlencode({'q': row.station_code})}"
            case "tankers":
                return reverse("tanker-list")
            case "depots":
                return reverse("depot-list")
            case "fuel":
                return reverse("fuel", query={"date": plan.date.isoformat()})
            case "replan":
                return reverse("plan-replan", args=[plan.pk])
        return reverse("order-edit", args=[row.order_id])

    return [(text, address(page)) for text, page in FIXES.get(row.code, OTHERWISE)]
