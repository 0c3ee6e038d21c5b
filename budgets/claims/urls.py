from django.urls import path

from budgets.claims import views

_OF_METHOD, _OF_CLAIM = "methods/<int:pk>/uncertainty", "methods/claims/<int:pk>"

urlpatterns = [
    path(f"{_OF_METHOD}/", views.uncertainty, name="uncertainty"),
    path(f"{_OF_METHOD}.pdf", views.uncertainty_file, {"kind": "pdf"}, name="uncertainty_pdf"),
    path(f"{_OF_METHOD}.xlsx", views.uncertainty_file, {"kind": "xlsx"}, name="uncertainty_xlsx"),
    path(f"{_OF_CLAIM}/", views.claim, name="claim"),
    path(f"{_OF_CLAIM}/today/", views.claim, {"today": True}, name="claim_today"),
    path(f"{_OF_CLAIM}/report.pdf", views.claim_file, {"kind": "pdf"}, name="claim_pdf"),
    path(f"{_OF_CLAIM}/report.xlsx", views.claim_file, {"kind": "xlsx"}, name="claim_xlsx"),
]
