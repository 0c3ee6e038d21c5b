"""Error responses: a page for a person, JSON for a program."""

import sys

from django.conf import settings
from django.core.exceptions import DisallowedHost, RequestDataTooBig, TooManyFieldsSent
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from labunc.faults import fault_of

HEADINGS = {
    400: "That could not be done",
    403: "Not allowed",
    404: "Not found",
    409: "This has changed",
    413: "Too large",
    500: "Something went wrong",
    503: "Not available just now",
    507: "The disk is full",
}


def error_response(
    request: HttpRequest, status: int, message: str, *, bare: bool = False
) -> HttpResponse:
    """Answer with an error page, or JSON under /api/. A bare page needs no login or database."""
    if request.path.startswith("/api/"):
        return JsonResponse({"message": message, "problems": {}}, status=status)
    context = {"heading": HEADINGS[status], "message": message}
    if bare or not hasattr(request, "user"):
        return HttpResponse(render_to_string("failure.html", context), status=status)
    return HttpResponse(render_to_string("error.html", context, request), status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = "The request could not be read. Go back and try again."
    if isinstance(exception, DisallowedHost):
        message = "This server does not go by that name. Its administrator sets LABUNC_HOSTS."
    if isinstance(exception, RequestDataTooBig | TooManyFieldsSent):
        message = "The form holds too much to send at once. Go back and send it in parts."
    return error_response(request, 400, message, bare=True)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(request, 403, str(exception) or "Your role does not allow this.")


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    origin, own = request.headers.get("Origin", "null"), f"{request.scheme}://{request.get_host()}"
    if origin not in ("null", own, *settings.CSRF_TRUSTED_ORIGINS):
        return error_response(
            request,
            403,
            f"The form came from {origin}, but this server was reached as {own}, so nothing was "
            "changed. If both are labunc's address, its administrator sets LABUNC_TLS_PROXY, and "
            "puts the name with its port into LABUNC_HOSTS.",
        )
    return error_response(
        request,
        403,
        "The form is from before the last login, or cookies are blocked, so nothing was changed. "
        f"Go back, copy what you typed, and reload the page. ({reason})",
    )


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(
        request, 404, "There is nothing at this address. Check it, or look in a list."
    )


def failure(request: HttpRequest) -> HttpResponse:
    if fault := fault_of(sys.exception()):
        return error_response(request, fault.status, fault.message, bare=True)
    message = "This is a fault in labunc. The server's log has the details for its administrator."
    return error_response(request, 500, message, bare=True)
