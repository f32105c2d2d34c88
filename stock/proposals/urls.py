from django.urls import path

from stock.proposals import views

urlpatterns = [
    path("", views.propose_orders, name="propose-orders"),
    path("stock.json", views.stock_file, name="stock-file"),
]
