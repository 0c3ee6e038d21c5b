"""Middleware for all requests: the security policy, size limits, and pages for refusals."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from labunc.errors import Busy, Conflict, Forbidden, Refusal
from labunc.web.error_pages import error_response

FORM_OVERHEAD_BYTES = 2**20
POLICY = "; ".join(
    [
        "default-src 'self'",
        "script-src 'self'",
        "style-src 'self' 'unsafe-inline'",  # Plotly styles its charts inline
        "img-src 'self' data: blob:",  # ... and saves them as pictures this way
        "object-src 'none'",
        "base-uri 'none'",
        "form-action 'self'",
        "frame-ancestors 'none'",
    ]
)


class ContentSecurityPolicy(MiddlewareMixin):
    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        if response.get("Content-Type") != "application/pdf":  # it can block a browser's viewer
            response.setdefault("Content-Security-Policy", POLICY)
        return response


class RequestLimitsMiddleware(MiddlewareMixin):
    """Refuses a request that is too large or holds a null character, before reading it."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        length = request.headers.get("Content-Length", "")
        if length.isdecimal() and int(length) > settings.MAX_UPLOAD_BYTES + FORM_OVERHEAD_BYTES:
            return error_response(
                request,
                413,
                f"An upload may be {settings.MAX_UPLOAD_BYTES // 2**20} MB at most. "
                "Go back and choose a smaller file: split it, or scan it at a lower resolution.",
            )
        if "%00" in request.get_full_path():  # PostgreSQL cannot even search for it
            return error_response(
                request, 400, "The address holds a null character. Take %00 out of it."
            )
        return None


class RefusalMiddleware(MiddlewareMixin):
    """Shows a refusal that its view did not catch."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        for kind, status in ((Forbidden, 403), (Conflict, 409), (Busy, 503), (Refusal, 400)):
            if isinstance(error, kind):
                return error_response(request, status, str(error))
        return None
