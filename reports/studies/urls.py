from django.urls import path

from reports.studies.views import listing, new, study

urlpatterns = [
    path("", listing.study_list, name="study-list"),
    path("new/", new.what_if, name="study-new"),
    path("best-fleet/", new.best_fleet, name="study-new-fleet"),
    path("<int:pk>/", study.study_page, name="study"),
    path("<int:pk>/export.xlsx", study.export, name="study-xlsx"),
    path("<int:pk>/cancel/", study.cancel, name="study-cancel"),
    path("<int:pk>/delete/", study.delete, name="study-delete"),
]
