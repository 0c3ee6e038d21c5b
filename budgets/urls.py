from django.urls import include, path

app_name = "budgets"
urlpatterns = [
    path("", include("budgets.views.runs.urls")),
    path("", include("budgets.views.review.urls")),
    path("", include("budgets.views.results.urls")),
    path("", include("budgets.views.improve.urls")),
    path("", include("budgets.views.methods.urls")),
    path("", include("budgets.views.imports.urls")),
    path("", include("budgets.views.validation.urls")),
    path("", include("budgets.views.exports.urls")),
]
