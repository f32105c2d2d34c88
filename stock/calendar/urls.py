from django.urls import path

from portal.urls import record_routes
from stock.calendar import views

urlpatterns = [
    *record_routes("sales-changes", views.SalesChangeList, views.SalesChangeEdit),
    path("sales-changes/<int:pk>/delete/", views.delete_sales_change, name="saleschange-delete"),
    *record_routes("days-off", views.DayOffList, views.DayOffEdit),
    path("days-off/<int:pk>/delete/", views.delete_day_off, name="dayoff-delete"),
]
