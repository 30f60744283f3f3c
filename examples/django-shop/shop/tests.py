"""Ordinary tests: one request at a time, and no thought of races."""

from django.test import TestCase

from .models import Coupon, Order, Product, Subscriber


class Shop(TestCase):
    def post(self, path: str, **fields: object) -> int:
        return self.client.post(path, fields).status_code

    def test_buying_takes_from_the_stock(self) -> None:
        kettle = Product.objects.create(name="Kettle", stock=5)
        self.assertEqual(self.post("/buy", product=kettle.id), 200)
        kettle.refresh_from_db()
        self.assertEqual((kettle.stock, Order.objects.count()), (4, 1))

    def test_sold_out(self) -> None:
        kettle = Product.objects.create(name="Kettle", stock=0)
        self.assertEqual(self.post("/buy", product=kettle.id), 409)

    def test_coupon_runs_out(self) -> None:
        Coupon.objects.create(code="SPRING", most_uses=1)
        self.assertEqual(self.post("/redeem", code="SPRING"), 200)
        self.assertEqual(self.post("/redeem", code="SPRING"), 409)

    def test_subscribing_twice_is_harmless(self) -> None:
        for _ in range(2):
            self.assertEqual(self.post("/subscribe", email="reader@example.com"), 200)
        self.assertEqual(Subscriber.objects.count(), 1)
