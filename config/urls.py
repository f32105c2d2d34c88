from django.contrib import admin
from django.urls import include, path

from config import health

admin.site.site_header = admin.site.site_title = "Tankroute"
admin.site.index_title = "Administration"

urlpatterns = [
    path("", include("accounts.urls")),
    path("", include("fleet.urls")),
    path("", include("fleet.addresses.urls")),
    path("", include("fleet.company.urls")),
    path("", include("orders.urls")),
    path("", include("imports.urls")),
    path("", include("planning.urls")),
    path("", include("deliveries.urls")),
    path("", include("stock.urls")),
    path("", include("reports.urls")),
    path("", include("api.urls")),
    path("admin/", admin.site.urls),
    path("healthz", health.alive, name="health"),
    path("readyz", health.ready, name="readiness"),
]
handler400 = health.bad_request
handler500 = health.server_error
