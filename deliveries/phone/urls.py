from django.urls import path

from deliveries.phone import views

urlpatterns = [
    path("d/worker.js", views.worker, name="driver-phone-worker"),
    path("d/<str:token>/", views.page, name="driver-phone"),
    path("d/<str:token>/sync/", views.sync, name="driver-phone-sync"),
]
