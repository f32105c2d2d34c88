from django.urls import path
from django.views.generic import RedirectView

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="tank-list"), name="reading-list"),
    path("dips/", RedirectView.as_view(pattern_name="tank-list"), name="dips"),
    path("gauge/", RedirectView.as_view(pattern_name="tank-list"), name="gauge-report"),
]
