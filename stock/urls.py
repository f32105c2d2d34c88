from django.urls import URLPattern, URLResolver, include, path

urlpatterns: list[URLPattern | URLResolver] = [
    path("orders/propose/", include("stock.proposals.urls")),
]
