from django.urls import path

from budgets.results.views import analyte, budget, samples

urlpatterns = [
    path("budgets/", budget.budget_list, name="budget_list"),
    path("budgets/<int:pk>/", budget.budget, name="budget"),
    path("samples/", samples.sample_list, name="sample_list"),
    path("samples/<int:pk>/", samples.sample, name="sample"),
    path("analytes/<path:name>/", analyte.analyte, name="analyte"),
]
