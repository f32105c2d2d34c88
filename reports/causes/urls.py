from django.urls import path

from reports.causes import views

urlpatterns = [
    path("", views.change, name="report-change"),
    path("export.xlsx", views.export, name="report-change-xlsx"),
    path("<slug:cause>/", views.cause_page, name="report-change-cause"),
]
