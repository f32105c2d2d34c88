from django.urls import path

from deliveries.phone import views

urlpatterns = [
    path("d/<str:token>/", views.page, name="driver-phone"),
]
