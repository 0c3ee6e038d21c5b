"""The public half of a signing key, as it is written and compared. Needs no database."""

import hashlib
import re

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from labunc.errors import Invalid


def as_pem(key: Ed25519PublicKey) -> bytes:
    return key.public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo)


def fingerprint(key: Ed25519PublicKey) -> str:
    """The SHA-256 of the key in DER form, which is what OpenSSL can work out too."""
    der = key.public_bytes(Encoding.DER, PublicFormat.SubjectPublicKeyInfo)
    return hashlib.sha256(der).hexdigest()


def read_fingerprint(typed: str) -> str:
    """Read a fingerprint in either case, with or without spaces and colons."""
    digits = re.sub(r"[\s:]", "", typed).lower().removeprefix("sha256")
    if not re.fullmatch("[0-9a-f]{64}", digits):
        raise Invalid(
            "--fingerprint takes all 64 characters (0 to 9, a to f) that the laboratory's own "
            "labunc shows on its Laboratory page."
        )
    return digits
