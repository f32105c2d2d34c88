from django.urls import URLPattern, URLResolver, include, path

urlpatterns: list[URLPattern | URLResolver] = [
    path("", include("deliveries.drivers.urls")),
    path("", include("deliveries.exports.urls")),
    path("", include("deliveries.board.urls")),
    path("", include("deliveries.phone.urls")),
    path("", include("deliveries.replanning.urls")),
]
