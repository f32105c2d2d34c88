from django.urls import path

from deliveries.board.views import confirming, day, drivers, shortfalls, today

DEPOT = "today/<str:date>/<int:depot>/"
TANKER = f"{DEPOT}<int:tanker>/<int:shift>/"

urlpatterns = [
    path("today/", today.today, name="today"),
    path("today/shortfalls/<int:pk>/", shortfalls.settle, name="shortfall-settle"),
    path(f"{DEPOT}drivers/", drivers.roster, name="depot-day-drivers"),
    path(f"{DEPOT}confirm/", confirming.confirm_depot, name="depot-day-confirm"),
    path(TANKER, day.day_page, name="driver-day"),
    path(f"{TANKER}entry/", day.entry, name="driver-day-entry"),
    path(f"{TANKER}confirm/", confirming.confirm_tanker, name="driver-day-confirm"),
    path(f"{TANKER}driver/", drivers.assign, name="driver-day-driver"),
    path(f"{TANKER}revoke/", drivers.revoke, name="driver-day-revoke"),
]
