from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_safe

from labunc.accounts.access import UserRequest, allow
from labunc.accounts.downloads import download
from labunc.accounts.models import Attachment
from labunc.accounts.roles import Action


@allow(Action.READ)
@require_safe
def attachment(request: UserRequest, pk: int) -> HttpResponse:
    file = get_object_or_404(Attachment, pk=pk)
    return download(file.name, file.read(), show=True)
