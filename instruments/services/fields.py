"""The fields from which the services make an item and a certificate."""

from collections.abc import Mapping
from datetime import date
from typing import NotRequired, TypedDict

from labunc.accounts.models import Attachment


class ItemFields(TypedDict):
    kind: str
    code: str
    name: str
    make: NotRequired[str]
    serial: NotRequired[str]
    is_set: NotRequired[bool]
    simulated: NotRequired[bool]


class CertificateFields(TypedDict):
    issuer: str
    valid_from: date
    number: NotRequired[str]
    valid_until: NotRequired[date | None]
    figures: NotRequired[Mapping[str, object]]
    scan: NotRequired[Attachment | None]
