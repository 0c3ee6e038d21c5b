from django.urls import path

from budgets.validation.views import charts, studies

urlpatterns = [
    path("methods/<int:pk>/validation/", studies.validation, name="validation"),
    path("methods/<int:pk>/validation/new/", studies.new_study, name="study_new"),
    path("methods/studies/<int:pk>/", studies.study, name="study"),
    path("methods/studies/<int:pk>/edit/", studies.edit_study, name="study_edit"),
    path("methods/studies/<int:pk>/retire/", studies.retire, name="study_retire"),
    path("methods/<int:pk>/charts/", charts.charts, name="charts"),
    path("methods/<int:pk>/charts/new-period/", charts.new_period, name="period_new"),
    path("methods/periods/<int:pk>/retire/", charts.retire, name="period_retire"),
]
