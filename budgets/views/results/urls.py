from django.urls import path

from budgets.views.results import analyte, budget, samples

urlpatterns = [
    path("budgets/", budget.budget_list, name="budget_list"),
    path("budgets/<int:pk>/", budget.budget, name="budget"),
    path("samples/", samples.sample_list, name="sample_list"),
    path("samples/new/", samples.sample_form, name="sample_new"),
    path("samples/<int:pk>/", samples.sample, name="sample"),
    path("samples/<int:pk>/edit/", samples.sample_form, name="sample_edit"),
    path("analytes/<path:name>/", analyte.analyte, name="analyte"),
]
