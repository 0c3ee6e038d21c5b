from django.urls import path

from budgets.views.improve.compare import compare
from budgets.views.improve.what_if import what_if

urlpatterns = [
    path("budgets/<int:pk>/what-if/", what_if, name="what_if"),
    path("samples/compare/", compare, name="compare_samples"),
]
