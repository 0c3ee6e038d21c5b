"""The health check for load balancers and containers."""

from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from labunc.accounts.access import public
from labunc.accounts.models import AuditHead


@public
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        AuditHead.objects.exists()
    except Error:
        return JsonResponse({"status": "the database does not answer"}, status=503)
    return JsonResponse({"status": "ok"})
