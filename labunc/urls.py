from django.urls import include, path

from labunc import assets, health

urlpatterns = [
    path("healthz", health.healthz, name="healthz"),
    path("static/<path:name>", assets.asset, name="asset"),
    path("accounts/", include("labunc.accounts.urls")),
    path("register/", include("instruments.urls")),
    path("api/v1/", include("budgets.api.urls")),
    path("", include("budgets.urls")),
]
