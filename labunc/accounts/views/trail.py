"""Reading, exporting and checking the audit trail."""

from collections.abc import Iterator

from django.http import HttpResponse, StreamingHttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from labunc.accounts import audit_export, audit_search, history
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.forms import EventFilters, order_of_events
from labunc.accounts.models import AuditEvent, AuditHead
from labunc.accounts.roles import Action
from labunc.accounts.services.verification import start_verification
from labunc.web.listing import Listing, list_page


@allow(Action.READ)
def trail(request: UserRequest) -> HttpResponse:
    listing = _events(request)
    context = {
        "listing": listing,
        "entries": history.entries(listing.rows),
        "head": AuditHead.objects.first(),
        "record_url": _record_url(listing.rows[0])
        if listing.rows and request.GET.get("record_id")
        else "",
    }
    return render(request, "accounts/trail.html", context)


@allow(Action.READ)
def trail_csv(request: UserRequest) -> StreamingHttpResponse:
    return trail_file(audit_export.as_csv(_events(request).matching), "csv", "text/csv")


@allow(Action.READ)
def trail_json(request: UserRequest) -> StreamingHttpResponse:
    return trail_file(
        audit_export.as_json_lines(_events(request).matching), "jsonl", "application/jsonl"
    )


@allow(Action.READ)
@require_POST
def verify(request: UserRequest) -> HttpResponse:
    return redirect(start_verification(request.user))


def _events(request: UserRequest) -> Listing:
    return list_page(
        request,
        AuditEvent.objects.all(),
        search=audit_search.search,
        filters=EventFilters,
        sorts={"number": order_of_events(request.GET)},
        sort="-number",
    )


def _record_url(event: AuditEvent) -> str:
    model = history.model_of(event.record_type)
    record = model._base_manager.filter(pk=event.record_id).first() if model else None
    return getattr(record, "get_absolute_url", str)()


def trail_file(lines: Iterator[str], extension: str, media_type: str) -> StreamingHttpResponse:
    name = f"audit-trail-{timezone.localdate()}.{extension}"
    return StreamingHttpResponse(
        lines,
        content_type=f"{media_type}; charset=utf-8",
        headers={"Content-Disposition": f'attachment; filename="{name}"'},
    )
