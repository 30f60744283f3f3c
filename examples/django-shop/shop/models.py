from django.db import models


class Product(models.Model):
    name = models.TextField()
    stock = models.IntegerField()


class Order(models.Model):
    product = models.ForeignKey(Product, models.CASCADE)
    placed = models.DateTimeField(auto_now_add=True)


class Coupon(models.Model):
    code = models.TextField(unique=True)
    most_uses = models.IntegerField()


class Redemption(models.Model):
    coupon = models.ForeignKey(Coupon, models.CASCADE)


class Subscriber(models.Model):
    email = models.TextField(unique=True)
