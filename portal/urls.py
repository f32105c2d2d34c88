from django.urls import URLPattern, path

from portal.views import EditPage, ListPage


def record_routes(prefix: str, listing: type[ListPage], edit: type[EditPage]) -> list[URLPattern]:
    name = edit.model._meta.model_name
    return [
        path(f"{prefix}/", listing.as_view(), name=f"{name}-list"),
        path(f"{prefix}/new/", edit.as_view(), name=f"{name}-add"),
        path(f"{prefix}/<int:pk>/", edit.as_view(), name=f"{name}-edit"),
    ]
