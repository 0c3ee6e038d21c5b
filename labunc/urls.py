from django.urls import include, path

from labunc.help import views as manual
from labunc.operations import health, static_files
from labunc.web import error_pages

urlpatterns = [
    path("healthz", health.healthz, name="healthz"),
    path("static/<path:name>", static_files.asset, name="asset"),
    path("help/", manual.page, name="help"),
    path("help/<path:name>", manual.page, name="help"),
    path("accounts/", include("labunc.accounts.urls")),
    path("jobs/", include("labunc.jobs.urls")),
    path("server/", include("labunc.operations.urls")),
    path("register/", include("instruments.urls")),
    path("api/v1/", include("budgets.api.urls")),
    path("", include("budgets.urls")),
]

handler400 = error_pages.bad_request
handler403 = error_pages.forbidden
handler404 = error_pages.not_found
handler500 = error_pages.failure
