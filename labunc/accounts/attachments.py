"""Storing files: certificates' scans, instruments' exports, the logo."""

import hashlib
import re

from django.conf import settings

from labunc.accounts import audit
from labunc.accounts.models import Attachment, User
from labunc.accounts.roles import Action, require
from labunc.errors import Invalid


def store(*, user: User, name: str, content: bytes, place: str = "file") -> Attachment:
    """Keep a file as it came. `place` is the field that a refusal points to."""
    require(user, Action.ENTER)
    name = file_name(name)
    if not content:
        raise Invalid(f"{name} is empty. Save it again, and choose the new file.", place)
    if len(content) > settings.MAX_UPLOAD_BYTES:
        raise Invalid(
            f"{name} is larger than {settings.MAX_UPLOAD_BYTES // 2**20} MB. "
            "Split it, or scan it at a lower resolution.",
            place,
        )
    attachment = Attachment(
        name=name,
        content=content,
        size=len(content),
        sha256=hashlib.sha256(content).hexdigest(),
        uploaded_by=user,
    )
    return audit.save(user=user, record=attachment, action="uploaded")


def file_name(name: str) -> str:
    """The name without its folders and control characters, cut short at the front if need be."""
    last = re.split(r"[/\\]", name)[-1]
    return re.sub(r"[\x00-\x1f\x7f]", "", last).strip(" .")[-200:] or "file"
