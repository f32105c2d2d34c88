from django.urls import path, re_path

from stock.gauges.views import gauge_report_page
from stock.readings import dips, views

urlpatterns = [
    path("", views.reading_list, name="reading-list"),
    path("<int:pk>/ruling/", views.give_ruling, name="reading-ruling"),
    re_path(r"^export\.(?P<ending>csv|xlsx)$", views.export, name="reading-export"),
    path("dips/", dips.dips_page, name="dips"),
    path("gauge/", gauge_report_page, name="gauge-report"),
]
