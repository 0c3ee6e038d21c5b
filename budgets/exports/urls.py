from django.urls import path, re_path

from budgets.exports.views import downloads, jobs

urlpatterns = [
    path("budgets/<int:pk>/report.pdf", downloads.budget_report, name="budget_report"),
    path("budgets/<int:pk>/report.xlsx", downloads.budget_workbook, name="budget_workbook"),
    path("budgets/<int:pk>/pack.zip", downloads.budget_pack, name="budget_pack"),
    re_path(
        r"^budgets/(?P<pk>[0-9]+)/tree\.(?P<kind>svg|png)$",
        downloads.budget_tree,
        name="budget_tree",
    ),
    re_path(
        r"^budgets/(?P<pk>[0-9]+)/contributions\.(?P<kind>svg|png)$",
        downloads.budget_bars,
        name="budget_bars",
    ),
    path(
        "budgets/<int:pk>/contributions.csv",
        downloads.budget_contributions,
        name="budget_contributions",
    ),
    path("samples/<int:pk>/report.pdf", downloads.sample_report, name="sample_report"),
    path(
        "samples/<int:pk>/runs/<int:run_id>/report.pdf",
        downloads.sample_report,
        name="sample_report",
    ),
    path("samples/<int:pk>/results.csv", downloads.sample_csv, name="sample_csv"),
    path("runs/<int:pk>/report.pdf", jobs.run_report, name="run_report"),
    path("runs/<int:pk>/results.csv", downloads.run_csv, name="run_csv"),
    path("runs/<int:pk>/pack/", jobs.run_pack, name="run_pack"),
    path("methods/versions/<int:pk>/report.pdf", downloads.method_report, name="method_report"),
    path("methods/<int:pk>/pack/", jobs.method_pack, name="method_pack"),
    path("software-validation.pdf", downloads.validation_report, name="validation_report"),
]
