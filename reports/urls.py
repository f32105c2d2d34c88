from django.urls import path

from reports.history import views as history

urlpatterns = [
    path("history/", history.history, name="history"),
    path("history/export.xlsx", history.export, {"kind": "xlsx"}, name="history-xlsx"),
    path("history/export.csv", history.export, {"kind": "csv"}, name="history-csv"),
]
