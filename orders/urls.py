from django.urls import path

from orders import grid_views, views
from portal.urls import record_routes

urlpatterns = [
    *record_routes("orders", views.OrderList, views.OrderEdit),
    path("orders/day/", grid_views.grid_page, name="order-grid"),
    path("orders/day/copy/", grid_views.copy_orders, name="order-copy"),
]
