from django.urls import include, path
from django.views.generic import RedirectView

from reports.history import views as history

urlpatterns = [
    path("history/", history.history, name="history"),
    path("history/export.xlsx", history.export, {"kind": "xlsx"}, name="history-xlsx"),
    path("history/export.csv", history.export, {"kind": "csv"}, name="history-csv"),
    path("reports/", RedirectView.as_view(pattern_name="history"), name="reports"),
    path("reports/change/", include("reports.causes.urls")),
    path("reports/stations/", include("reports.serving.urls")),
    path("reports/tankers/", include("reports.tankers.urls")),
    path("reports/delivered/", include("reports.delivered.urls")),
    path("reports/studies/", include("reports.studies.urls")),
]
