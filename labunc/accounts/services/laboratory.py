import json
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction

from labunc.accounts import attachments, audit
from labunc.accounts.downloads import media_type
from labunc.accounts.models import Laboratory, User
from labunc.accounts.reasons import needed_reason
from labunc.accounts.roles import Action, require
from labunc.errors import Invalid

MAX_LOGO_BYTES = 2**20


@transaction.atomic
def update_laboratory(
    *,
    user: User,
    name: str,
    address: str = "",
    allow_self_approval: bool = False,
    logo: tuple[str, bytes] | None = None,
    remove_logo: bool = False,
    reason: str = "",
) -> Laboratory:
    """Save the laboratory's settings. `logo` is the name and content of a new one, if any."""
    require(user, Action.ADMINISTER)
    laboratory = Laboratory.current()
    before = audit.snapshot(laboratory)
    if allow_self_approval and not laboratory.allow_self_approval:
        question = "Say why people may approve their own work: an assessor will ask."
        reason = needed_reason(reason, question)
    laboratory.name, laboratory.address = name, address
    laboratory.allow_self_approval = allow_self_approval
    if logo:
        file_name, content = logo
        _check_logo(file_name, content)
        laboratory.logo = attachments.store(user=user, name=file_name, content=content)
    elif remove_logo:
        laboratory.logo = None
    try:
        laboratory.full_clean()
    except ValidationError as error:
        raise Invalid.at(
            {key: " ".join(text) for key, text in error.message_dict.items()}
        ) from error
    if audit.snapshot(laboratory) != before:
        audit.save(user=user, record=laboratory, action="changed", reason=reason)
    return laboratory


def laboratory_at(time: datetime) -> Laboratory:
    """The settings as they were then, by undoing later events. Never to be saved.

    Going back stops at the first name, which reports signed before it bear too.
    """
    laboratory = Laboratory.current()
    for event in audit.events_of(laboratory).filter(time__gt=time):
        before = json.loads(event.before) or {}
        if before.get("name") == "":
            break
        for field in Laboratory._meta.concrete_fields:
            if field.name in before:
                setattr(laboratory, field.attname, before[field.name])
    return laboratory


def _check_logo(name: str, content: bytes) -> None:
    from labunc.pdf_a import can_show  # Typst is slow to load, and rarely needed here

    if media_type(content) not in ("image/png", "image/jpeg") or len(content) > MAX_LOGO_BYTES:
        raise Invalid(f"{name} is not a PNG or JPEG of up to 1 MB.", "logo")
    if not can_show(content):
        raise Invalid(
            f"{name} cannot be printed in a PDF/A report: it is damaged, or its colours are CMYK. "
            "Save it again as a PNG or JPEG in RGB.",
            "logo",
        )
