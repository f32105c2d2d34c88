from django.urls import path

from stock.tanks import views

urlpatterns = [
    path("tanks/", views.TankList.as_view(), name="tank-list"),
    path("tanks/new/", views.TankEdit.as_view(), name="tank-new"),
    path("tanks/<int:pk>/", views.TankEdit.as_view(), name="tank-edit"),
]
