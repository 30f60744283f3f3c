"""Each of these passes its tests, and goes wrong when two requests arrive together."""

from http import HTTPStatus

from django.db import transaction
from django.http import HttpRequest, HttpResponse

from .models import Coupon, Order, Product, Redemption, Subscriber


@transaction.atomic
def buy(request: HttpRequest) -> HttpResponse:
    product = Product.objects.get(id=request.POST["product"])
    if product.stock < 1:
        return HttpResponse(status=HTTPStatus.CONFLICT)
    product.stock -= 1
    product.save()
    Order.objects.create(product=product)
    return HttpResponse()


@transaction.atomic
def redeem(request: HttpRequest) -> HttpResponse:
    coupon = Coupon.objects.get(code=request.POST["code"])
    if coupon.redemption_set.count() >= coupon.most_uses:
        return HttpResponse(status=HTTPStatus.CONFLICT)
    Redemption.objects.create(coupon=coupon)
    return HttpResponse()


def subscribe(request: HttpRequest) -> HttpResponse:
    if not Subscriber.objects.filter(email=request.POST["email"]).exists():
        Subscriber.objects.create(email=request.POST["email"])
    return HttpResponse()
