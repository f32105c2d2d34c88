from deliveries.drivers import views
from portal.urls import record_routes

urlpatterns = record_routes("drivers", views.DriverList, views.DriverEdit)
