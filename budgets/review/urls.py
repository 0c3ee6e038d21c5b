from django.urls import path

from budgets.models import State
from budgets.review.views import comments, home, methods, queue, revisions, runs, traceability

urlpatterns = [
    path("", home.home, name="home"),
    path("review/", queue.review_list, name="review_list"),
    path("review/returned/", queue.review_list, {"state": State.RETURNED}, name="returned_list"),
    path("review/runs/<int:pk>/", runs.review_run, name="review_run"),
    path("review/runs/<int:pk>/submit/", runs.submit_run, name="submit_run"),
    path("review/runs/<int:pk>/amend/", runs.amend_run, name="amend_run"),
    path("review/runs/<int:pk>/comment/", comments.on_run, name="comment_run"),
    path("review/methods/<int:pk>/", methods.review_version, name="review_version"),
    path("review/methods/<int:pk>/comment/", comments.on_version, name="comment_version"),
    path("review/outdated/", traceability.outdated, name="outdated"),
    path("budgets/<int:pk>/comment/", comments.on_budget, name="comment_budget"),
    path("budgets/<int:pk>/revisions/", revisions.compare, name="budget_revisions"),
    path("budgets/on-item/<int:pk>/", traceability.on_item, name="item_results"),
    path(
        "budgets/on-certificate/<int:pk>/", traceability.on_certificate, name="certificate_results"
    ),
]
