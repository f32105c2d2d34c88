from fleet import views
from portal.urls import record_routes

urlpatterns = [
    *record_routes("products", views.ProductList, views.ProductEdit),
    *record_routes("depots", views.DepotList, views.DepotEdit),
    *record_routes("stations", views.StationList, views.StationEdit),
    *record_routes("tankers", views.TankerList, views.TankerEdit),
    *record_routes("distances", views.DistanceList, views.DistanceEdit),
]
