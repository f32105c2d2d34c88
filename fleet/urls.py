from django.urls import path

from fleet import views
from portal.urls import record_routes

urlpatterns = [
    *record_routes("products", views.ProductList, views.ProductEdit),
    *record_routes("depots", views.DepotList, views.DepotEdit),
    *record_routes("stations", views.StationList, views.StationEdit),
    *record_routes("tankers", views.TankerList, views.TankerEdit),
    *record_routes("distances", views.DistanceList, views.DistanceEdit),
    path("distances/<int:pk>/delete/", views.delete_distance, name="distance-delete"),
    path("tankers/<int:pk>/off-road/", views.add_off_road, name="tanker-off-road"),
    path("off-road/<int:pk>/delete/", views.delete_off_road, name="off-road-delete"),
]
