from orders import views
from portal.urls import record_routes

urlpatterns = [
    *record_routes("orders", views.OrderList, views.OrderEdit),
]
