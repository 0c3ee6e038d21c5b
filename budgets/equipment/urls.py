from django.urls import path

from budgets.equipment import views

urlpatterns = [
    path("budgets/on-failed-check/<int:pk>/", views.in_doubt, name="check_results"),
    path("budgets/<int:pk>/glassware/", views.glassware, name="budget_glassware"),
]
