from django.urls import path

from budgets.calculator import views

urlpatterns = [
    path("calculator/", views.calculator, name="calculator"),
    path("calculator/preview/", views.calculator_preview, name="calculator_preview"),
]
