from django.urls import path

from budgets.improve.views.compare import compare
from budgets.improve.views.what_if import what_if

urlpatterns = [
    path("budgets/<int:pk>/what-if/", what_if, name="what_if"),
    path("samples/compare/", compare, name="compare_samples"),
]
