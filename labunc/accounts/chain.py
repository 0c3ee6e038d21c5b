"""The hash that ties each audit event to the one before. Needs no database."""

import hashlib
import json
from collections.abc import Sequence

# In the order in which they are hashed. Stored chains depend on it, so it can never change.
FIELDS = (
    "number",
    "time",
    "user_id",
    "user_name",
    "action",
    "record_type",
    "record_id",
    "record_name",
    "before",
    "after",
    "reason",
)


def link(previous_hash: str, values: Sequence[str | int | None]) -> str:
    """SHA-256 of the JSON list of the previous hash and an event's FIELDS, its time as text."""
    return hashlib.sha256(json.dumps([previous_hash, *values]).encode()).hexdigest()
