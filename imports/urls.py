from django.urls import re_path
from django.views.generic import RedirectView

KIND = "(?P<kind>stations|tankers|orders|distances)"

urlpatterns = [
    re_path(f"^import/{KIND}/$", RedirectView.as_view(url="/%(kind)s/"), name="import"),
]
