"""Files that records keep: certificates' scans and instruments' exports."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from budgets.api.framework.parsing import FileSerializer, Payload
from budgets.api.framework.routes import ANY_FILE, Routes
from labunc.accounts import attachments
from labunc.accounts.access import UserRequest
from labunc.accounts.downloads import download
from labunc.accounts.models import Attachment
from labunc.accounts.roles import Action

routes = Routes("Attachments")


class AttachmentSerializer(serializers.ModelSerializer):
    class Meta:
        model = Attachment
        fields = ("id", "name", "size", "sha256")


@routes.post("attachments/", Action.ENTER, 201, body=FileSerializer, gives=AttachmentSerializer)
def create_attachment(request: UserRequest, body: Payload) -> Attachment:
    """Keep a file, to name as a certificate's `scan_id`"""
    file = body["file"]
    return attachments.store(user=request.user, name=file.name, content=file.read())


@routes.get("attachments/<int:id>/", gives=ANY_FILE)
def get_attachment(request: UserRequest, id: int) -> HttpResponse:
    """The file as it came"""
    file = get_object_or_404(Attachment, pk=id)
    return download(file.name, file.read())
