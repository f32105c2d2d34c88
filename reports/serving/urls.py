from django.urls import path
from django.views.generic import RedirectView

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="history"), name="report-stations"),
    path("<int:pk>/", RedirectView.as_view(url="/history/"), name="report-station"),
]
