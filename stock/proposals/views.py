from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from orders.grid_views import find_grid


def propose_orders(request: HttpRequest) -> HttpResponse:
    find_grid(request)
    return redirect(reverse("order-grid", query=request.GET))
