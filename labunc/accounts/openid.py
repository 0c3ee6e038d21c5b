"""Talking to the OpenID provider: the code flow with PKCE, through Authlib."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.django_client import OAuth
from django.conf import settings
from django.http import HttpRequest
from joserfc.errors import JoseError

from labunc.environment import SignOn
from labunc.errors import Busy, Conflict, Forbidden

logger = logging.getLogger(__name__)

TIMEOUT_SECONDS = 10
# Only those that the provider's published keys can check, whatever else it offers.
ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)]


@dataclass(frozen=True)
class Identity:
    """What the provider says of a person. Only `issuer` and `subject` tell who they are."""

    issuer: str
    subject: str
    username: str
    full_name: str
    email: str
    groups: frozenset[str]
    seconds_since_authentication: float | None  # by the provider's clock alone


def provider() -> SignOn:
    if settings.SIGN_ON is None:
        raise Conflict("The organisation's sign-on is not set up. Ask the server's administrator.")
    return settings.SIGN_ON


def begin(request: HttpRequest, back_to: str, *, afresh: bool) -> tuple[str, str]:
    """Return the address to send the browser to, and the state that it will come back with."""
    demands = {"prompt": "login", "max_age": "0"} if afresh else {}
    with _failures_explained():
        client = _client()
        asked = client.create_authorization_url(back_to, **demands)
        client.save_authorize_data(request, redirect_uri=back_to, **asked)
    return asked["url"], asked["state"]


def finish(request: HttpRequest) -> Identity:
    """Exchange the code that the browser came back with for a checked identity."""
    if error := request.GET.get("error"):
        said = request.GET.get("error_description", "")
        logger.warning("The provider answered %r: %r", error[:100], said[:300])
        raise Forbidden("The sign-on was cancelled, or your organisation refused it.")
    with _failures_explained():
        client = _client()
        expected = {
            "iss": {"essential": True, "value": client.server_metadata["issuer"]},
            "aud": {"essential": True, "value": provider().client_id},
            "sub": {"essential": True},
        }
        token = client.authorize_access_token(request, claims_options=expected)
        claims = token["userinfo"]  # Authlib's name for the checked ID token
        details = claims
        if _groups_in(claims) is None and client.server_metadata.get("userinfo_endpoint"):
            more = client.userinfo(token=token)
            if more["sub"] != claims["sub"]:
                raise ValueError("the user info is of another subject than the ID token")
            details = {**more, **claims}
        return _identity(claims, details)


def _client() -> Any:
    sign_on = provider()
    client = OAuth().register(
        "provider",
        client_id=sign_on.client_id,
        client_secret=sign_on.client_secret,
        server_metadata_url=f"{sign_on.issuer}/.well-known/openid-configuration",
        client_kwargs={
            "scope": sign_on.scopes,
            "code_challenge_method": "S256",
            "default_timeout": TIMEOUT_SECONDS,
        },
    )
    metadata = client.load_server_metadata()
    if metadata["issuer"].rstrip("/") != sign_on.issuer:
        raise ValueError(f"LABUNC_OIDC_ISSUER should be {metadata['issuer']}, says the provider")
    metadata["id_token_signing_alg_values_supported"] = ALGORITHMS
    return client


def _identity(claims: Mapping[str, Any], details: Mapping[str, Any]) -> Identity:
    def text(name: str) -> str:
        value = details.get(name)
        return "".join(filter(str.isprintable, value)).strip() if isinstance(value, str) else ""

    subject, groups = claims["sub"], _groups_in(details)
    if not (isinstance(subject, str) and 0 < len(subject) <= 255 and subject.isprintable()):
        raise ValueError("the subject is not a text of 1 to 255 characters")
    if groups is None and provider().groups_claim in details.get("_claim_names", ()):
        # Not the same as having no groups, which would close the account.
        raise ValueError("the groups were too many for the token; send only labunc's")
    authenticated = claims.get("auth_time")
    return Identity(
        issuer=provider().issuer,
        subject=subject,
        username=text("preferred_username") or text("email") or subject,
        full_name=text("name") or f"{text('given_name')} {text('family_name')}".strip(),
        email=text("email"),
        groups=groups or frozenset(),
        seconds_since_authentication=claims["iat"] - authenticated if authenticated else None,
    )


def _groups_in(claims: Mapping[str, Any]) -> frozenset[str] | None:
    """Read the claim of groups, which may be nested, as Keycloak's `realm_access.roles` is."""
    name = provider().groups_claim
    found: Any = claims
    for key in [name] if name in claims else name.split("."):
        found = found.get(key) if isinstance(found, Mapping) else None
    if found is None:
        return None
    return frozenset(map(str, [found] if isinstance(found, str) else found))


@contextmanager
def _failures_explained() -> Iterator[None]:
    try:
        yield
    except (
        OSError,  # all of the requests library's
        AuthlibBaseError,
        JoseError,
        # An answer that is not of the standard's form:
        AttributeError,
        KeyError,
        RuntimeError,
        TypeError,
        ValueError,
    ) as error:
        logger.error("The sign-on failed: %s: %s", type(error).__name__, error)
        raise Busy(
            "The organisation's sign-on does not answer, or its answer cannot be trusted. "
            "Try again. The server's log has the cause, for its administrator."
        ) from error
