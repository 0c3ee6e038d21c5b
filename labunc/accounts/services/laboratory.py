from django.core.exceptions import ValidationError
from django.db import transaction

from labunc.accounts import attachments, audit
from labunc.accounts.downloads import media_type
from labunc.accounts.models import Laboratory, User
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
    """`logo` is the name and content of a new one; without it, the present one stays."""
    require(user, Action.ADMINISTER)
    laboratory = Laboratory.current()
    before = audit.snapshot(laboratory)
    if allow_self_approval and not laboratory.allow_self_approval and not reason.strip():
        raise Invalid("Say why people may approve their own work: an assessor will ask.", "reason")
    laboratory.name, laboratory.address = name, address
    laboratory.allow_self_approval = allow_self_approval
    if logo:
        file_name, content = logo
        if media_type(content) not in ("image/png", "image/jpeg") or len(content) > MAX_LOGO_BYTES:
            raise Invalid(f"{file_name} is not a PNG or JPEG picture of up to 1 MB.", "logo")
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
