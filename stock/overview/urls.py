from django.urls import path

from stock.overview import views

urlpatterns = [
    path("", views.stock_page, name="stock"),
    path("stock.xlsx", views.export, {"kind": "xlsx"}, name="stock-xlsx"),
    path("stock.csv", views.export, {"kind": "csv"}, name="stock-csv"),
    path("stations/<int:pk>/", views.station_stock, name="station-stock"),
]
