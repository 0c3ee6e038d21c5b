"""The administrator's page, and the alarms that every page shows to those who can act on them."""

import platform
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.functional import SimpleLazyObject
from django.views.decorators.http import require_POST

from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action, may
from labunc.errors import Refusal
from labunc.operations import digests, schedule, status


def alarms(request: HttpRequest) -> dict[str, Any]:
    """The context processor. It is lazy, so the parts of a page that htmx fetches pay nothing."""
    if not (hasattr(request, "user") and may(request.user, Action.ADMINISTER)):
        return {}
    return {"server_alarms": SimpleLazyObject(status.alarms)}


@allow(Action.ADMINISTER)
def status_page(request: UserRequest) -> HttpResponse:
    context = {
        "conditions": status.conditions(),
        "python": platform.python_version(),
        "database": connection.display_name,
        "database_version": connection.get_database_version(),
        "backup_folder": settings.BACKUP_FOLDER,
        "backup_times": settings.BACKUP_TIMES,
        "backups_kept": settings.BACKUPS_KEPT,
        "months_kept": settings.BACKUP_MONTHS_KEPT,
        "mail_host": settings.MAIL and settings.MAIL.server["host"],
        "mail_times": settings.MAIL_TIMES,
        "issuer": settings.SIGN_ON and settings.SIGN_ON.issuer,
        "second_factor_required": settings.SECOND_FACTOR_REQUIRED,
        "log_file": settings.LOG_FILE,
        "time_zone": settings.TIME_ZONE,
    }
    return render(request, "operations/status.html", context)


@allow(Action.ADMINISTER)
@require_POST
def back_up_now(request: UserRequest) -> HttpResponse:
    schedule.ask_for_backup(user=request.user)
    messages.success(request, "The worker begins the backup within a minute. Reload to see it.")
    return redirect("operations:status")


@allow(Action.ADMINISTER)
@require_POST
def test_mail(request: UserRequest) -> HttpResponse:
    try:
        digests.send_test(user=request.user)
        messages.success(request, f"The mail server has taken a mail to {request.user.email}.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect("operations:status")
