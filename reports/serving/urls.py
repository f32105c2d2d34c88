from django.urls import path

from reports.serving import views

urlpatterns = [
    path("", views.stations, name="report-stations"),
    path("export.xlsx", views.stations_workbook, name="report-stations-xlsx"),
    path("<int:pk>/", views.one_station, name="report-station"),
    path("<int:pk>/export.xlsx", views.station_workbook, name="report-station-xlsx"),
]
