from django.urls import URLPattern, URLResolver, include, path

urlpatterns: list[URLPattern | URLResolver] = [
    path("", include("stock.tanks.urls")),
    path("stock/", include("stock.overview.urls")),
    path("stock/", include("stock.calendar.urls")),
    path("readings/", include("stock.readings.urls")),
    path("orders/propose/", include("stock.proposals.urls")),
]
