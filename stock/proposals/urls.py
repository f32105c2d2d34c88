from django.urls import path

from stock.proposals import views

urlpatterns = [path("", views.propose_orders, name="propose-orders")]
