from django.urls import path

from budgets.results.views import analyte, budget, samples, ways

urlpatterns = [
    path("budgets/", budget.budget_list, name="budget_list"),
    path("budgets/<int:pk>/", budget.budget, name="budget"),
    path("samples/", samples.sample_list, name="sample_list"),
    path("samples/<int:pk>/", samples.sample, name="sample"),
    path("samples/<int:pk>/ways-to-combine/", ways.of_sample, name="sample_ways"),
    path("runs/<int:pk>/ways-to-combine/", ways.of_run, name="run_ways"),
    path("analytes/<path:name>/", analyte.analyte, name="analyte"),
]
