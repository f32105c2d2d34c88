from django.urls import path

from reports.delivered import views

urlpatterns = [
    path("", views.delivered, name="report-delivered"),
    path("export.xlsx", views.export, name="report-delivered-xlsx"),
    path("stops/", views.stops, name="report-delivered-stops"),
    path("stops.xlsx", views.export_stops, name="report-delivered-stops-xlsx"),
    path("run-outs/", views.run_outs, name="report-delivered-run-outs"),
    path("run-outs.xlsx", views.export_run_outs, name="report-delivered-run-outs-xlsx"),
    path("unloading/<int:pk>/", views.apply_unloading, name="report-delivered-unloading"),
]
