from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from accounts.scoping import signed_in
from deliveries.board.views.finding import board_url, page_before, require_dispatcher
from deliveries.shortfalls import settle_shortfall
from orders.models import Order
from portal import figures

NO_DATE = "Choose the day to order it for."
DATE = forms.DateField(error_messages={"required": NO_DATE, "invalid": NO_DATE})


@require_POST
def settle(request: HttpRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(Order.objects.visible_to(request.user), pk=pk)
    require_dispatcher(request)
    station = order.station.label
    try:
        date = None if "without" in request.POST else DATE.clean(request.POST.get("date"))
        decision = settle_shortfall(signed_in(request), order, date)
    except ValidationError as error:
        messages.error(request, f"Nothing was ordered for {station}. {' '.join(error.messages)}")
    else:
        litres = figures.litres(sum(decision.litres.values()))
        if new := decision.new_order:
            day = f"{new.date:%A} {new.date.day} {new.date:%B}"
            messages.success(request, f"{litres} for {station} is ordered for {day}.")
        else:
            messages.success(request, f"{station} does without the {litres}.")
    return redirect(page_before(request, board_url(order.date)))
