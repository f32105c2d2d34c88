from django.urls import include, path, re_path
from rest_framework.routers import SimpleRouter

from api.views import (
    about,
    causes,
    delivered,
    drivers,
    fleet,
    forecasts,
    history,
    jobs,
    orders,
    outcomes,
    plans,
    proposals,
    readings,
    reports,
    roads,
    serving,
    studies,
    supply,
    tanker_use,
    tanks,
)

router = SimpleRouter()
router.register("products", fleet.Products, "product")
router.register("depots", fleet.Depots, "depot")
router.register("stations", fleet.Stations, "station")
router.register("tankers", fleet.Tankers, "tanker")
router.register("hours-rules", fleet.HoursRules, "hoursrule")
router.register("terminals", supply.Terminals, "terminal")
router.register("prices", supply.Prices, "fuelprice")
router.register("allocations", supply.Allocations, "allocation")
router.register("off-road", fleet.TimesOffRoad, "off-road")
router.register("distances", fleet.Distances, "distance")
router.register("orders", orders.Orders, "order")
router.register("jobs", jobs.Jobs, "job")
router.register("plans", plans.Plans, "plan")
router.register("drivers", drivers.Drivers, "driver")
router.register("driver-days", drivers.DriverDays, "driver-day")
router.register("reports", reports.Reports, "report")
router.register("deliveries", outcomes.Deliveries, "delivery")
router.register("shortfalls", outcomes.Shortfalls, "shortfall")
router.register("tanks", tanks.Tanks, "tank")
router.register("readings", readings.Readings, "reading")
router.register("forecasts", forecasts.Forecasts, "forecast")
router.register("sales-changes", tanks.SalesChanges, "saleschange")
router.register("days-off", tanks.DaysOff, "dayoff")

truck = roads.Truck.as_view({"get": "retrieve", "patch": "partial_update"})
version_1 = [
    path("", about.Caller.as_view(), name="caller"),
    path("history/", history.History.as_view(), name="history"),
    path("proposals/", proposals.Proposals.as_view(), name="proposals"),
    path("proposals/accept/", proposals.Acceptance.as_view(), name="proposals-accept"),
    path("proposals/stock-file/", proposals.StockFile.as_view(), name="stock-file"),
    path("roads/", roads.Roads.as_view(), name="roads"),
    path("roads/truck/", truck, name="routed-truck"),
    path("schema/", about.Schema.as_view(), name="schema"),
    *causes.urlpatterns,
    *serving.urlpatterns,
    *tanker_use.urlpatterns,
    *delivered.urlpatterns,
    *studies.urlpatterns,
    *router.urls,
]
urlpatterns = [
    path("api/v1/", include((version_1, "api"))),
    path("api/docs/", about.reference, name="api-docs"),
    re_path(r"^api/", about.Nowhere.as_view(), name="api-nowhere"),
]
