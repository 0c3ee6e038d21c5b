"""The reason that the audit trail keeps with a change."""

from labunc.errors import Invalid
from labunc.storable_text import MAX_REASON, UNSTORABLE


def needed_reason(reason: str) -> str:
    if not reason.strip():
        raise Invalid("Give the reason why. It goes into the audit trail.", "reason")
    if len(reason) > MAX_REASON or UNSTORABLE.search(reason):
        raise Invalid(f"Give the reason in at most {MAX_REASON:,} plain characters.", "reason")
    return reason.strip()
