from django.urls import path

from reports.tankers import views

urlpatterns = [
    path("", views.tankers, name="report-tankers"),
    path("export.xlsx", views.export, name="report-tankers-xlsx"),
]
