from django.urls import URLPattern, URLResolver, include, path

urlpatterns: list[URLPattern | URLResolver] = [
    path("", include("stock.tanks.urls")),
    path("readings/", include("stock.readings.urls")),
    path("orders/propose/", include("stock.proposals.urls")),
]
