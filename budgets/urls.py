from django.urls import include, path

app_name = "budgets"
urlpatterns = [
    path("", include("budgets.runs.urls")),
    path("", include("budgets.review.urls")),
    path("", include("budgets.results.urls")),
    path("", include("budgets.improve.urls")),
    path("", include("budgets.equipment.urls")),
    path("", include("budgets.methods.urls")),
    path("", include("budgets.calculator.urls")),
    path("", include("budgets.importing.urls")),
    path("", include("budgets.validation.urls")),
    path("", include("budgets.claims.urls")),
    path("", include("budgets.exports.urls")),
    path("", include("budgets.issuing.urls")),
]
