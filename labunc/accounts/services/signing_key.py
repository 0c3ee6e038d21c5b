"""The installation's key, which signs audit packs. Only backups ever hold its secret."""

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.db import transaction

from labunc.accounts import audit, key_format
from labunc.accounts.models import SigningKey
from labunc.accounts.verification import Checked, Report, unreported
from labunc.errors import Conflict


def key_fingerprint() -> str:
    """The key's fingerprint, or "" while there is no key."""
    return SigningKey.objects.values_list("fingerprint", flat=True).first() or ""


@transaction.atomic
def make_key_once(former: SigningKey | None = None) -> None:
    """Give the laboratory a key unless it has one: the `former` one, or else a new one."""
    if SigningKey.objects.exists():
        return
    key = Ed25519PrivateKey.generate()
    new = SigningKey(
        fingerprint=key_format.fingerprint(key.public_key()), secret=key.private_bytes_raw().hex()
    )
    audit.save(user=None, record=former or new, action="created")


def private_key() -> Ed25519PrivateKey:
    if not key_fingerprint():  # asked first, so that no pack waits for the writer's lock
        make_key_once()
    stored = SigningKey.objects.earliest("pk")
    try:
        key = Ed25519PrivateKey.from_private_bytes(bytes.fromhex(stored.secret))
        if key_format.fingerprint(key.public_key()) == stored.fingerprint:
            return key
    except ValueError:
        pass
    raise Conflict(
        "The key that signs audit packs was changed outside labunc: it does not match its "
        "fingerprint. Restore it from a backup."
    )


def check_key(report: Report = unreported) -> Checked:
    result = Checked("signing key", SigningKey.objects.count())
    try:
        if result.count:
            private_key()
    except Conflict as fault:
        result.problems.append(str(fault))
    return result
