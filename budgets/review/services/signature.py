"""What a signature covers, and whose work it may be put to."""

import hashlib
import json
from collections.abc import Collection

from labunc.accounts.models import Laboratory, User
from labunc.errors import Forbidden


def fingerprint_of(*seen: object) -> str:
    return hashlib.sha256(json.dumps(seen, sort_keys=True, default=str).encode()).hexdigest()


def is_self_approval(user: User, makers: Collection[int | None], work: object) -> bool:
    """Whether the user had a hand in the work. Refuses that, unless the laboratory allows it."""
    if user.pk not in makers:
        return False
    if not Laboratory.current().allow_self_approval:
        raise Forbidden(
            f"You entered or submitted {work}, so another QA manager must approve it. "
            "A one-person laboratory can allow this on the Laboratory page; reports then say so."
        )
    return True
