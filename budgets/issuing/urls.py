from django.urls import path

from budgets.issuing.views import issue, reports

urlpatterns = [
    path("reports/", reports.report_list, name="issued_reports"),
    path("reports/new/", issue.choose, name="report_choose"),
    path("reports/new/details/", issue.describe, name="report_describe"),
    path("reports/new/sign/", issue.issue, name="report_issue"),
    path("reports/<int:pk>/", reports.report, name="issued_report"),
    path("reports/<int:pk>/report.pdf", reports.report_file, name="issued_report_file"),
    path("reports/<int:pk>/pack.zip", reports.report_pack, name="issued_report_pack"),
]
