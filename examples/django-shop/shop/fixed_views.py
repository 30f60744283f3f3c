"""The same views, each with its cure."""

from http import HTTPStatus

from django.db import transaction
from django.http import HttpRequest, HttpResponse

from .models import Coupon, Order, Product, Redemption, Subscriber


@transaction.atomic
def buy(request: HttpRequest) -> HttpResponse:
    product = Product.objects.select_for_update().get(id=request.POST["product"])
    if product.stock < 1:
        return HttpResponse(status=HTTPStatus.CONFLICT)
    product.stock -= 1
    product.save()
    Order.objects.create(product=product)
    return HttpResponse()


@transaction.atomic
def redeem(request: HttpRequest) -> HttpResponse:
    coupon = Coupon.objects.select_for_update().get(code=request.POST["code"])
    if coupon.redemption_set.count() >= coupon.most_uses:
        return HttpResponse(status=HTTPStatus.CONFLICT)
    Redemption.objects.create(coupon=coupon)
    return HttpResponse()


def subscribe(request: HttpRequest) -> HttpResponse:
    Subscriber.objects.get_or_create(email=request.POST["email"])
    return HttpResponse()
