"""Who signed a pack's manifest, and with it every file that the manifest lists."""

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from cryptography.hazmat.primitives.serialization import load_pem_public_key

from budgets.exports.pack import layout
from budgets.exports.pack.archive import Archive
from labunc.accounts import key_format
from labunc.errors import Invalid


def signer(archive: Archive, pack_format: int, expected: str | None) -> str:
    """The fingerprint of the key that signed, or "" for a pack from before packs were signed.

    Raises Invalid if the signature is missing or wrong, or is not by the `expected` key.
    """
    if archive.names.keys() & {layout.SIGNATURE, layout.PUBLIC_KEY}:
        found = _checked_fingerprint(archive)
    elif pack_format == layout.UNSIGNED_FORMAT:
        found = ""
    else:
        raise Invalid(f"{layout.SIGNATURE} is missing: the pack's signature was removed.")
    if expected and found != expected:
        seen = f"signed by the key {found}" if found else "unsigned"
        raise Invalid(f"The pack is {seen}, but the key {expected} was expected.")
    return found


def _checked_fingerprint(archive: Archive) -> str:
    pem, signature = archive.read(layout.PUBLIC_KEY), archive.read(layout.SIGNATURE)
    try:
        key = load_pem_public_key(pem)
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PublicKey):
        raise Invalid(f"{layout.PUBLIC_KEY} is not an Ed25519 public key.")
    try:
        key.verify(signature, archive.read(layout.MANIFEST))
    except InvalidSignature:
        raise Invalid(
            f"{layout.SIGNATURE} is not the signature of {layout.MANIFEST} by "
            f"{layout.PUBLIC_KEY}: the pack was changed after it was signed."
        ) from None
    return key_format.fingerprint(key)
