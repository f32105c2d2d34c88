from django.urls import path

from deliveries.exports import views

urlpatterns = [
    path(f"deliveries/export.{ending}", views.export, {"ending": ending}, f"deliveries-{ending}")
    for ending in ("csv", "xlsx")
]
