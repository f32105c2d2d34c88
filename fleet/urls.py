from django.urls import path

from fleet import fuel_views, hours_views, views
from portal.urls import record_routes

urlpatterns = [
    *record_routes("products", views.ProductList, views.ProductEdit),
    *record_routes("depots", views.DepotList, views.DepotEdit),
    *record_routes("stations", views.StationList, views.StationEdit),
    *record_routes("tankers", views.TankerList, views.TankerEdit),
    *record_routes("distances", views.DistanceList, views.DistanceEdit),
    *record_routes("tankers/rules", hours_views.HoursRuleList, hours_views.HoursRuleEdit),
    path("tankers/rules/presets/<slug:code>/", hours_views.use_preset, name="hoursrule-preset"),
    path("tankers/rules/give/", hours_views.give_rule_page, name="hoursrule-give"),
    path("fuel/", fuel_views.fuel_page, name="fuel"),
    path("distances/<int:pk>/delete/", views.delete_distance, name="distance-delete"),
    path("tankers/<int:pk>/off-road/", views.add_off_road, name="tanker-off-road"),
    path("off-road/<int:pk>/delete/", views.delete_off_road, name="off-road-delete"),
]
