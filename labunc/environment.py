"""Reading settings from the environment. A bad one is refused by name, and never quoted."""

import ipaddress
import os
import re
from dataclasses import dataclass, field
from datetime import time
from email.utils import parseaddr
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

MAIL_PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}


@dataclass(frozen=True)
class SignOn:
    """The organisation's OpenID provider, and the groups that give each role."""

    issuer: str
    client_id: str
    client_secret: str = field(repr=False)
    scopes: str
    groups_claim: str
    groups: dict[str, frozenset[str]]  # by role, the one that may do most first


def text(name: str, default: str = "") -> str:
    # Read directly: django-environ takes a leading $ for the name of another variable.
    return os.environ.get(name, "").strip() or default


def whole_number(name: str, default: int, least: int, most: int) -> int:
    given = text(name, str(default))
    if not given.isdecimal() or not least <= int(given) <= most:
        raise ImproperlyConfigured(f"{name} must be a whole number from {least} to {most}.")
    return int(given)


def choice(name: str, default: str, choices: tuple[str, ...]) -> str:
    given = text(name, default).lower()
    if given not in choices:
        raise ImproperlyConfigured(f"{name} must be one of: {', '.join(choices)}.")
    return given


def times_of_day(name: str, default: str) -> list[time]:
    found = [
        re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", part.strip(), re.ASCII)
        for part in text(name, default).split(",")
    ]
    if None in found:
        raise ImproperlyConfigured(f"{name} must be a time such as 02:00, or several with commas.")
    return [time(int(match[1]), int(match[2])) for match in found if match]


def path(name: str) -> Path | None:
    return Path(text(name)).expanduser().absolute() if text(name) else None


def writable_file(name: str) -> Path | None:
    if file := path(name):
        try:
            file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            os.close(os.open(file, os.O_CREAT | os.O_APPEND | os.O_WRONLY, 0o600))
        except OSError as error:
            raise ImproperlyConfigured(
                f"{name}: {file} cannot be written: {error.strerror}. Name a file that can."
            ) from None
    return file


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def sign_on() -> SignOn | None:
    name = "LABUNC_OIDC_ISSUER"
    if not text(name):
        return None
    example = "https://login.example.org/realms/staff"
    address = _address(name, ("https", "http"), example)
    if address.scheme == "http" and not is_loopback(address.hostname or ""):
        raise ImproperlyConfigured(f"{name} must begin with https://.")
    groups = {
        role: _groups(text(f"LABUNC_OIDC_{role.upper()}_GROUPS"))
        for role in ("qa", "analyst", "auditor")
    }
    if not any(groups.values()):
        raise ImproperlyConfigured(
            f"With {name}, name the groups that may come in: LABUNC_OIDC_ANALYST_GROUPS, "
            "LABUNC_OIDC_QA_GROUPS or LABUNC_OIDC_AUDITOR_GROUPS."
        )
    return SignOn(
        issuer=text(name).removesuffix("/.well-known/openid-configuration").rstrip("/"),
        client_id=_needed("LABUNC_OIDC_CLIENT_ID", by=name),
        client_secret=_needed("LABUNC_OIDC_CLIENT_SECRET", by=name),
        scopes=" ".join({"openid", *text("LABUNC_OIDC_SCOPES", "profile email").split()}),
        groups_claim=text("LABUNC_OIDC_GROUPS_CLAIM", "groups"),
        groups=groups,
    )


def _groups(names: str) -> frozenset[str]:
    separators = ";" if "=" in names else "[;,]"  # a directory's "CN=Lab,DC=org" is one name
    return frozenset(filter(None, map(str.strip, re.split(separators, names))))


@dataclass(frozen=True)
class Mail:
    """The mail server, as arguments for Django's SMTP backend, and what each mail needs."""

    server: dict[str, Any] = field(repr=False)
    sender: str
    site: str  # where links lead


def mail() -> Mail | None:
    name = "LABUNC_MAIL_URL"
    if not text(name):
        return None
    address = _address(name, tuple(MAIL_PORTS), "smtp+tls://USER:PASSWORD@HOST:PORT")
    if address.password and address.scheme == "smtp" and not is_loopback(address.hostname or ""):
        raise ImproperlyConfigured(
            f"{name} would send its password unencrypted. Begin it with smtp+tls:// or smtps://."
        )
    sender = _needed("LABUNC_MAIL_FROM", by=name)
    if not (sender.isprintable() and re.fullmatch(r"[^@]+@[^@]+", parseaddr(sender)[1])):
        raise ImproperlyConfigured("LABUNC_MAIL_FROM must look like labunc@example.org.")
    _needed("LABUNC_URL", by=name)
    site = _address("LABUNC_URL", ("https", "http"), "https://labunc.example.org")
    server = {
        "host": address.hostname,
        "port": address.port or MAIL_PORTS[address.scheme],
        "username": unquote(address.username or ""),
        "password": unquote(address.password or ""),
        "use_tls": address.scheme == "smtp+tls",
        "use_ssl": address.scheme == "smtps",
        "timeout": 20,
    }
    return Mail(server, sender, site.geturl().rstrip("/"))


def _needed(name: str, *, by: str) -> str:
    if not text(name):
        raise ImproperlyConfigured(f"With {by}, set {name} too.")
    return text(name)


def _address(name: str, schemes: tuple[str, ...], example: str) -> SplitResult:
    try:
        address = urlsplit(text(name))
        if address.scheme in schemes and address.hostname and address.port != 0:
            return address
    except ValueError:
        pass
    raise ImproperlyConfigured(f"{name} must look like {example}.")
