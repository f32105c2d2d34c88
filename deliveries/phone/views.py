from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from deliveries.models import DriverDay
from deliveries.phone.guard import by_link


@by_link
@require_safe
def page(request: HttpRequest, day: DriverDay) -> HttpResponse:
    return render(request, "deliveries/phone/shell.html", {"day": day})
