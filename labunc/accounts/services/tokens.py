import hashlib
import secrets
from datetime import timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from labunc.accounts import audit
from labunc.accounts.models import ApiToken, User
from labunc.accounts.roles import Action, require
from labunc.errors import Invalid

# Somebody who was removed at the provider never signs on again, so labunc is never told.
SIGN_ON_VOUCHES_FOR = timedelta(days=30)


def _hash(key: str) -> str:
    # The key is random and long, so a fast hash is enough.
    return hashlib.sha256(key.encode()).hexdigest()


@transaction.atomic
def create_token(*, user: User, name: str, reason: str = "") -> str:
    """Make a token that acts as `user`, and return its key, which cannot be shown again."""
    require(user, Action.READ)
    if not 0 < len(name.strip()) <= 100:
        raise Invalid("Name the program that will use the token, in up to 100 characters.", "name")
    key = secrets.token_hex(20)
    token = ApiToken(user=user, name=name.strip(), sha256=_hash(key))
    audit.save(user=user, record=token, action="created", reason=reason)
    return key


@transaction.atomic
def revoke_token(*, user: User, token: ApiToken) -> None:
    require(user, Action.READ if token.user_id == user.pk else Action.ADMINISTER)
    token.refresh_from_db()
    if token.revoked is None:
        token.revoked = timezone.now()
        audit.save(user=user, record=token, action="revoked")


def revoke_tokens_of(user: User | None, owner: User, reason: str) -> None:
    """Revoke all of a person's tokens. For other services to call."""
    tokens = list(owner.tokens.filter(revoked=None))
    for token in tokens:
        token.revoked = timezone.now()
    audit.save_many(user=user, records=tokens, action="revoked", reason=reason)


def find_token(key: str) -> ApiToken | None:
    vouched = Q(user__subject="") | Q(user__last_login__gt=timezone.now() - SIGN_ON_VOUCHES_FOR)
    usable = ApiToken.objects.filter(vouched, revoked=None, user__is_active=True)
    return usable.select_related("user").filter(sha256=_hash(key)).first()
